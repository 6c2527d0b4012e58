// The network's arithmetic, for any processor, for AVX2 and for AVX-512. All give the same bits:
// products are summed as integers, and floats are summed in eight lanes and a fixed order.

#pragma once
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <vector>
#ifdef __x86_64__
#include <immintrin.h>
#endif

#pragma GCC diagnostic ignored "-Wpsabi"
#define INLINE static inline __attribute__((always_inline))

namespace kernels {

typedef float Floats __attribute__((vector_size(32), aligned(4)));
typedef float WideFloats __attribute__((vector_size(64), aligned(4)));
typedef int32_t Ints __attribute__((vector_size(32), aligned(4)));

constexpr int LANES = 8;
constexpr int TILE = 64;  // outputs that are summed at once
// Inputs whose products are summed in 16 bits, in halves: two of every four, and the other two.
constexpr int GROUP = 16;
constexpr int LARGEST_INPUT = 63;
// The processor wants one factor without a sign: for AVX2 the weights, and for AVX-512 the inputs.
constexpr int WEIGHT_ZERO = 128, INPUT_ZERO = 64;
// Of the sizes of the weights in half a group. With more, their sum might not fit.
constexpr int MOST_WEIGHT = INT16_MAX / LARGEST_INPUT;

// A weight that would overfill its half, and is multiplied by itself. One in thousands is.
struct Spill {
    int output, input, weight;  // the output counts from its tile
};

// From one group to one tile. A load that crosses a line of the cache would take twice as long.
struct alignas(64) Block {
    uint8_t weights[GROUP / 4][TILE][4];
};

// A layer with 8-bit weights and a scale for each output. Its inputs come in multiples of 8.
struct Dense {
    int n_inputs = 0, n_groups = 0, n_outputs = 0;  // the outputs are padded to whole tiles
    std::vector<Block> blocks;                      // by tile, then by group
    std::vector<float> scales, biases;
    std::vector<std::vector<Spill>> spills;  // by tile
    std::vector<int32_t> offsets;            // by output: what takes INPUT_ZERO out of its sum

    void load(const int8_t* rows, const float* scale, const float* bias, int inputs, int outputs,
              bool is_signed) {
        n_inputs = inputs, n_groups = (inputs + GROUP - 1) / GROUP;
        n_outputs = (outputs + TILE - 1) / TILE * TILE;
        blocks.resize(n_outputs / TILE * n_groups);
        memset(blocks.data(), is_signed ? 0 : WEIGHT_ZERO, blocks.size() * sizeof(Block));
        scales.assign(scale, scale + outputs), scales.resize(n_outputs);
        biases.assign(bias, bias + outputs), biases.resize(n_outputs);
        spills.assign(n_outputs / TILE, {});
        offsets.assign(n_outputs, 0);
        for (int output = 0; output < outputs; output++, rows += inputs) {
            if (is_signed) load_signed(rows, output);
            for (int group = 0; group < n_groups && !is_signed; group++)
                load_group(rows, output, group);
        }
    }

    void load_signed(const int8_t* row, int output) {
        for (int input = 0; input < n_inputs; input++) {
            Block& block = blocks[output / TILE * n_groups + input / GROUP];
            block.weights[input % GROUP / 4][output % TILE][input % 4] = row[input];
            offsets[output] -= INPUT_ZERO * row[input];
        }
    }

    void load_group(const int8_t* row, int output, int group) {
        Block& block = blocks[output / TILE * n_groups + group];
        int room[2] = {MOST_WEIGHT, MOST_WEIGHT};
        for (int at = 0, input = group * GROUP; at < GROUP && input < n_inputs; at++, input++) {
            const int weight = row[input], half = at / 2 % 2;
            if (std::abs(weight) > room[half]) {
                spills[output / TILE].push_back({output % TILE, input, weight});
            } else {
                room[half] -= std::abs(weight);
                block.weights[at / 4][output % TILE][at % 4] += weight;
            }
        }
    }
};

template <class V = Floats>
INLINE V load(const float* values) {
    V lanes;
    memcpy(&lanes, values, sizeof lanes);
    return lanes;
}

template <class V>
INLINE void store(float* values, const V& lanes) { memcpy(values, &lanes, sizeof lanes); }

template <class V>
INLINE V greater(const V& a, const V& b) { return a > b ? a : b; }

INLINE float greatest_lane(const Floats& lanes) {
    Floats pairs = greater(lanes, __builtin_shuffle(lanes, Ints{4, 5, 6, 7, 0, 1, 2, 3}));
    pairs = greater(pairs, __builtin_shuffle(pairs, Ints{2, 3, 0, 1, 2, 3, 0, 1}));
    return std::max(pairs[0], pairs[1]);
}

// Lambert's continued fraction, which is within 1e-4.
template <class V>
INLINE V tanh(const V& wide) {
    const V least = V{} - 4.97f, x = -greater(-greater(wide, least), least), square = x * x;
    return x * (135135.f + square * (17325.f + square * (378.f + square))) /
           (135135.f + square * (62370.f + square * (3150.f + square * 28.f)));
}

template <class V>
INLINE V sigmoid(const V& x) { return 0.5f + 0.5f * tanh(0.5f * x); }

constexpr int MOST_INPUTS = 1024;

// A row of inputs. Each has a scale of its own, so that no word's scores depend on its batch.
struct Quantized {
    int8_t bytes[MOST_INPUTS];
    int32_t offsets[MOST_INPUTS / GROUP];  // 16 bits a half: what takes WEIGHT_ZERO out of its sum
    float scale;
};

INLINE void quantize(const float* values, const Dense& layer, int zero, Quantized& row) {
    const int size = layer.n_inputs;
    Floats lanes = Floats{} + 1e-6f;
    for (int i = 0; i < size; i += LANES)
        lanes = greater(lanes, greater(load(values + i), -load(values + i)));
    const float largest = greatest_lane(lanes), steps = LARGEST_INPUT / largest;
    // The shift makes a conversion that rounds towards zero round to the nearest.
    for (int i = 0; i < size; i++) row.bytes[i] = int32_t(values[i] * steps + 64.5f) - 64 + zero;
    if (size % GROUP) memset(row.bytes + size, 0, GROUP / 2);
    row.scale = largest / LARGEST_INPUT;
}

struct Rows {
    float* values;
    int stride;
};

struct Plain {
    INLINE void prepare(Quantized&, int) {}

    static void sum(const Block* blocks, const Quantized& row, int n_groups, int32_t* sums) {
        std::fill(sums, sums + TILE, 0);
        const int8_t* inputs = row.bytes;
        for (int group = 0; group < n_groups; group++)
            for (const auto& weights : blocks[group].weights) {
                for (int output = 0; output < TILE; output++)
                    for (int j = 0; j < 4; j++)
                        sums[output] += (weights[output][j] - WEIGHT_ZERO) * inputs[j];
                inputs += 4;
            }
    }
};

// `outputs` get the biases too, or with `adds` keep what they hold.
template <class Processor>
INLINE void multiply_unsigned(const Dense& layer, Rows inputs, int n_rows, Rows outputs, int adds) {
    constexpr int MOST_ROWS = 32;
    Quantized rows[MOST_ROWS];
    Ints sums[TILE / LANES];
    int32_t* each_sum = reinterpret_cast<int32_t*>(sums);
    const int n_groups = layer.n_groups;
    for (int first = 0; first < n_rows; first += MOST_ROWS) {
        const int count = std::min(MOST_ROWS, n_rows - first);
        for (int row = 0; row < count; row++) {
            quantize(inputs.values + size_t(first + row) * inputs.stride, layer, 0, rows[row]);
            Processor::prepare(rows[row], n_groups);
        }
        for (int tile = 0; tile < layer.n_outputs; tile += TILE)
            for (int row = 0; row < count; row++) {
                Processor::sum(
                    &layer.blocks[tile / TILE * n_groups], rows[row], n_groups, each_sum);
                for (const Spill& spill : layer.spills[tile / TILE])
                    each_sum[spill.output] += spill.weight * rows[row].bytes[spill.input];
                float* out = outputs.values + size_t(first + row) * outputs.stride + tile;
                const float* added = adds ? out : &layer.biases[tile];
                const float* scales = &layer.scales[tile];
                const float row_scale = rows[row].scale;
                for (int i = 0; i < TILE; i += LANES)
                    store(out + i, __builtin_convertvector(sums[i / LANES], Floats) *
                                           (load(scales + i) * row_scale) + load(added + i));
            }
    }
}

// The gates are in PyTorch's order: input, forget, cell, output.
template <class V>
INLINE void lstm_step(const float* gates, float* cell, float* state, int size) {
    for (int i = 0; i < size; i += sizeof(V) / sizeof(float)) {
        const float* gate = gates + i;
        const V kept = sigmoid(load<V>(gate + size)) * load<V>(cell + i) +
                       sigmoid(load<V>(gate)) * tanh(load<V>(gate + 2 * size));
        store(cell + i, kept);
        store(state + i, sigmoid(load<V>(gate + 3 * size)) * tanh(kept));
    }
}

// Turns scores into costs: how far each is behind the best.
INLINE void to_costs(const float* scores, int size, float* costs) {
    Floats lanes = Floats{} + scores[0];
    int i = 0;
    for (; i + LANES <= size; i += LANES) lanes = greater(lanes, load(scores + i));
    float best = greatest_lane(lanes);
    for (; i < size; i++) best = std::max(best, scores[i]);
    for (i = 0; i < size; i++) costs[i] = best - scores[i];
}

INLINE void dot_products(const float* vector, Rows others, int n_rows, int size, float* products) {
    for (int row = 0; row < n_rows; row++) {
        Floats sum = {};
        for (int i = 0; i < size; i += LANES)
            sum += load(vector + i) * load(others.values + size_t(row) * others.stride + i);
        products[row] =
            ((sum[0] + sum[4]) + (sum[1] + sum[5])) + ((sum[2] + sum[6]) + (sum[3] + sum[7]));
    }
}

struct Kernels {
    void (*multiply)(const Dense&, Rows, int, Rows, int);
    void (*lstm_step)(const float*, float*, float*, int);
    void (*dot_products)(const float*, Rows, int, int, float*);
    void (*to_costs)(const float*, int, float*);
    bool has_signed_weights;
};

enum Instructions { PLAIN, WITH_AVX2, WITH_AVX512 };

#ifdef __x86_64__
#define AVX2 __attribute__((target("avx2"))) static
#define AVX512 __attribute__((target("avx512f,avx512bw,avx512vl,avx512dq,avx512vnni"))) static

// Sums of 16 bits may wrap around on the way. They end within range, and so are exact.
struct Avx2 {
    AVX2 void prepare(Quantized& row, int n_groups) {
        for (int group = 0; group < n_groups; group++) {
            const __m128i inputs = _mm_loadu_si128((const __m128i*)row.bytes + group);
            __m128i sums = _mm_maddubs_epi16(_mm_set1_epi8(char(WEIGHT_ZERO)), inputs);
            sums = _mm_add_epi16(sums, _mm_srli_si128(sums, 8));
            sums = _mm_add_epi16(sums, _mm_srli_si128(sums, 4));
            row.offsets[group] = _mm_cvtsi128_si32(_mm_sub_epi16(_mm_setzero_si128(), sums));
        }
    }

    AVX2 void sum(const Block* blocks, const Quantized& row, int n_groups, int32_t* sums) {
        __m256i totals[TILE / LANES] = {}, inputs[GROUP / 4], ones = _mm256_set1_epi16(1);
        for (int group = 0; group < n_groups; group++) {
            for (int j = 0; j < GROUP / 4; j++) {
                int32_t four;
                memcpy(&four, row.bytes + group * GROUP + 4 * j, 4);
                inputs[j] = _mm256_set1_epi32(four);
            }
            const __m256i offsets = _mm256_set1_epi32(row.offsets[group]);
#pragma GCC unroll 8
            for (int at = 0; at < TILE / LANES; at++) {
                __m256i halves = offsets;
                for (int j = 0; j < GROUP / 4; j++) {
                    const __m256i weights = ((const __m256i*)blocks[group].weights[j])[at];
                    halves = _mm256_add_epi16(halves, _mm256_maddubs_epi16(weights, inputs[j]));
                }
                totals[at] = _mm256_add_epi32(totals[at], _mm256_madd_epi16(halves, ones));
            }
        }
        for (int at = 0; at < TILE / LANES; at++)
            _mm256_storeu_si256((__m256i*)sums + at, totals[at]);
    }
};

AVX2 void avx2_multiply(const Dense& layer, Rows inputs, int n_rows, Rows outputs, int adds) {
    multiply_unsigned<Avx2>(layer, inputs, n_rows, outputs, adds);
}

AVX2 void avx2_lstm_step(const float* gates, float* cell, float* state, int size) {
    lstm_step<Floats>(gates, cell, state, size);
}

AVX2 void avx2_dot_products(const float* vector, Rows others, int n_rows, int size,
                            float* products) {
    dot_products(vector, others, n_rows, size, products);
}

AVX2 void avx2_to_costs(const float* scores, int size, float* costs) {
    to_costs(scores, size, costs);
}

// One tile's outputs for so many rows, whose sums all stay in registers.
template <int N_ROWS>
AVX512 void multiply_tile(const Dense& layer, int tile, const Quantized* rows, Rows outputs,
                          int adds) {
    constexpr int PARTS = TILE / 16;
    const __m512i* weights = (const __m512i*)&layer.blocks[tile / TILE * layer.n_groups];
    const int n_inputs = layer.n_inputs;
    __v16si sums[N_ROWS][PARTS];
#pragma GCC unroll 4
    for (int row = 0; row < N_ROWS; row++)
#pragma GCC unroll 4
        for (int part = 0; part < PARTS; part++)
            sums[row][part] = __v16si(_mm512_loadu_si512(&layer.offsets[tile + 16 * part]));
    for (int input = 0; input < n_inputs; input += 4, weights += PARTS)
#pragma GCC unroll 4
        for (int row = 0; row < N_ROWS; row++) {
            int32_t four;
            memcpy(&four, rows[row].bytes + input, 4);
#pragma GCC unroll 4
            for (int part = 0; part < PARTS; part++)
                sums[row][part] = __v16si(_mm512_dpbusd_epi32(
                    __m512i(sums[row][part]), _mm512_set1_epi32(four), weights[part]));
        }
#pragma GCC unroll 4
    for (int row = 0; row < N_ROWS; row++) {
        float* out = outputs.values + size_t(row) * outputs.stride + tile;
        const float* added = adds ? out : &layer.biases[tile];
#pragma GCC unroll 4
        for (int part = 0, i = 0; part < PARTS; part++, i += 16)
            store(out + i, __builtin_convertvector(sums[row][part], WideFloats) *
                                   (load<WideFloats>(&layer.scales[tile + i]) * rows[row].scale) +
                               load<WideFloats>(added + i));
    }
}

AVX512 void avx512_multiply(const Dense& layer, Rows inputs, int n_rows, Rows outputs, int adds) {
    constexpr int MOST_ROWS = 32;
    Quantized rows[MOST_ROWS];
    for (int first = 0; first < n_rows; first += MOST_ROWS) {
        const int count = std::min(MOST_ROWS, n_rows - first);
        for (int row = 0; row < count; row++)
            quantize(
                inputs.values + size_t(first + row) * inputs.stride, layer, INPUT_ZERO, rows[row]);
        for (int tile = 0; tile < layer.n_outputs; tile += TILE)
            for (int row = 0; row < count; row += 4) {
                const Rows out{
                    outputs.values + size_t(first + row) * outputs.stride, outputs.stride};
                switch (count - row) {
                    case 1: multiply_tile<1>(layer, tile, rows + row, out, adds); break;
                    case 2: multiply_tile<2>(layer, tile, rows + row, out, adds); break;
                    case 3: multiply_tile<3>(layer, tile, rows + row, out, adds); break;
                    default: multiply_tile<4>(layer, tile, rows + row, out, adds);
                }
            }
    }
}

AVX512 void avx512_lstm_step(const float* gates, float* cell, float* state, int size) {
    lstm_step<WideFloats>(gates, cell, state, size);
}
#endif

// The fastest that the processor has, up to these instructions.
static Kernels kernels_for(int instructions) {
#ifdef __x86_64__
    if (instructions >= WITH_AVX512 && __builtin_cpu_supports("avx512vnni"))
        return {avx512_multiply, avx512_lstm_step, avx2_dot_products, avx2_to_costs, true};
    if (instructions >= WITH_AVX2 && __builtin_cpu_supports("avx2"))
        return {avx2_multiply, avx2_lstm_step, avx2_dot_products, avx2_to_costs, false};
#endif
    return {multiply_unsigned<Plain>, lstm_step<Floats>, dot_products, to_costs, false};
}

}  // namespace kernels
