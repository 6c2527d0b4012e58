// The network's arithmetic, for any processor and for AVX2. Both give the same bits: products are
// summed as integers, and floats in eight lanes and a fixed order.

#pragma once
#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>
#ifdef __x86_64__
#include <immintrin.h>
#endif

#pragma GCC diagnostic ignored "-Wpsabi"
#define INLINE static inline __attribute__((always_inline))

namespace kernels {

typedef float Floats __attribute__((vector_size(32), aligned(4)));
typedef int32_t Ints __attribute__((vector_size(32), aligned(4)));

constexpr int LANES = 8;
constexpr int TILE = 64;  // outputs that are summed at once
// Inputs get 7 bits around this, so that two products with a weight fit 16 bits.
constexpr int ZERO = 64;

// A layer with 8-bit weights and a scale for each output. Its inputs come in multiples of 8.
struct Dense {
    int n_inputs = 0, n_outputs = 0;  // the outputs are padded to whole tiles
    std::vector<int8_t> weights;      // by tile, then four inputs at a time, then by output
    std::vector<float> scales, biases;
    std::vector<int32_t> offsets;  // what ZERO adds to each sum

    void load(const int8_t* rows, const float* scale, const float* bias, int inputs, int outputs) {
        n_inputs = inputs, n_outputs = (outputs + TILE - 1) / TILE * TILE;
        weights.assign(size_t(n_inputs) * n_outputs, 0);
        scales.assign(scale, scale + outputs), scales.resize(n_outputs);
        biases.assign(bias, bias + outputs), biases.resize(n_outputs);
        offsets.assign(n_outputs, 0);
        for (int output = 0; output < outputs; output++) {
            const int8_t* row = rows + size_t(output) * inputs;
            int8_t* tile = &weights[size_t(output / TILE) * TILE * inputs + output % TILE * 4];
            for (int at = 0; at < inputs; at += 4) memcpy(tile + at * TILE, row + at, 4);
            for (int at = 0; at < inputs; at++) offsets[output] += ZERO * row[at];
        }
    }
};

INLINE Floats& at(float* values) { return *reinterpret_cast<Floats*>(values); }
INLINE const Floats& at(const float* values) { return *reinterpret_cast<const Floats*>(values); }
INLINE Floats greater(const Floats& a, const Floats& b) { return a > b ? a : b; }
INLINE Floats all(float value) { return Floats{} + value; }

// Lambert's continued fraction, which is within 1e-4.
INLINE Floats tanh(const Floats& wide) {
    Floats x = -greater(-greater(wide, all(-4.97f)), all(-4.97f)), square = x * x;
    return x * (135135.f + square * (17325.f + square * (378.f + square))) /
           (135135.f + square * (62370.f + square * (3150.f + square * 28.f)));
}

INLINE Floats sigmoid(const Floats& x) { return 0.5f + 0.5f * tanh(0.5f * x); }

// Each row has a scale of its own, so that no word's scores depend on its neighbours in memory.
INLINE float quantize(const float* values, int size, uint8_t* bytes) {
    Floats lanes = all(1e-6f);
    for (int i = 0; i < size; i += LANES)
        lanes = greater(lanes, greater(at(values + i), -at(values + i)));
    float largest = lanes[0];
    for (int lane = 1; lane < LANES; lane++) largest = std::max(largest, lanes[lane]);
    const float steps = (ZERO - 1) / largest;
    for (int i = 0; i < size; i++) bytes[i] = int32_t(values[i] * steps + (ZERO + 0.5f));
    return largest / (ZERO - 1);
}

static void plain_sums(const int8_t* tile, const uint8_t* bytes, int size, int32_t* sums) {
    std::fill(sums, sums + TILE, 0);
    for (int i = 0; i < size; i += 4, tile += 4 * TILE)
        for (int output = 0; output < TILE; output++)
            for (int j = 0; j < 4; j++) sums[output] += tile[4 * output + j] * bytes[i + j];
}

struct Rows {
    float* values;
    int stride;
};

// `outputs` get the biases too, or with `adds` keep what they hold.
template <void sum(const int8_t*, const uint8_t*, int, int32_t*)>
INLINE void multiply(const Dense& layer, Rows inputs, int n_rows, Rows outputs, int adds) {
    constexpr int MOST_ROWS = 16, MOST_INPUTS = 1024;
    uint8_t bytes[MOST_ROWS * MOST_INPUTS];
    float row_scales[MOST_ROWS];
    Ints sums[TILE / LANES];
    const int size = layer.n_inputs;
    for (int first = 0; first < n_rows; first += MOST_ROWS) {
        const int count = std::min(MOST_ROWS, n_rows - first);
        for (int row = 0; row < count; row++)
            row_scales[row] = quantize(inputs.values + size_t(first + row) * inputs.stride, size,
                                       bytes + row * size);
        for (int tile = 0; tile < layer.n_outputs; tile += TILE)
            for (int row = 0; row < count; row++) {
                sum(&layer.weights[size_t(tile) * size], bytes + row * size, size, (int32_t*)sums);
                float* out = outputs.values + size_t(first + row) * outputs.stride;
                for (int i = tile; i < tile + TILE; i += LANES) {
                    Ints exact = sums[(i - tile) / LANES] - *(const Ints*)&layer.offsets[i];
                    Floats scaled = __builtin_convertvector(exact, Floats) *
                                    (at(&layer.scales[i]) * row_scales[row]);
                    at(out + i) = scaled + (adds ? at(out + i) : at(&layer.biases[i]));
                }
            }
    }
}

// The gates are in PyTorch's order: input, forget, cell, output.
INLINE void lstm_step(const float* gates, float* cell, float* state, int size) {
    for (int i = 0; i < size; i += LANES) {
        const float* gate = gates + i;
        at(cell + i) =
            sigmoid(at(gate + size)) * at(cell + i) + sigmoid(at(gate)) * tanh(at(gate + 2 * size));
        at(state + i) = sigmoid(at(gate + 3 * size)) * tanh(at(cell + i));
    }
}

INLINE void dot_products(const float* vector, Rows others, int n_rows, int size, float* products) {
    for (int row = 0; row < n_rows; row++) {
        Floats sum = {};
        for (int i = 0; i < size; i += LANES)
            sum += at(vector + i) * at(others.values + size_t(row) * others.stride + i);
        products[row] =
            ((sum[0] + sum[4]) + (sum[1] + sum[5])) + ((sum[2] + sum[6]) + (sum[3] + sum[7]));
    }
}

struct Kernels {
    void (*multiply)(const Dense&, Rows, int, Rows, int);
    void (*lstm_step)(const float*, float*, float*, int);
    void (*dot_products)(const float*, Rows, int, int, float*);
};

#ifdef __x86_64__
#define AVX2 __attribute__((target("avx2"))) static

AVX2 void avx2_sums(const int8_t* tile, const uint8_t* bytes, int size, int32_t* sums) {
    __m256i totals[TILE / LANES] = {}, ones = _mm256_set1_epi16(1);
    for (int i = 0; i < size; i += 4) {
        int32_t four;
        memcpy(&four, bytes + i, 4);
        __m256i inputs = _mm256_set1_epi32(four);
#pragma GCC unroll 8
        for (int block = 0; block < TILE / LANES; block++, tile += 32) {
            __m256i pairs = _mm256_maddubs_epi16(inputs, _mm256_loadu_si256((const __m256i*)tile));
            totals[block] = _mm256_add_epi32(totals[block], _mm256_madd_epi16(pairs, ones));
        }
    }
    for (int block = 0; block < TILE / LANES; block++)
        _mm256_storeu_si256((__m256i*)sums + block, totals[block]);
}

AVX2 void avx2_multiply(const Dense& layer, Rows inputs, int n_rows, Rows outputs, int adds) {
    multiply<avx2_sums>(layer, inputs, n_rows, outputs, adds);
}

AVX2 void avx2_lstm_step(const float* gates, float* cell, float* state, int size) {
    lstm_step(gates, cell, state, size);
}

AVX2 void avx2_dot_products(const float* vector, Rows others, int n_rows, int size,
                            float* products) {
    dot_products(vector, others, n_rows, size, products);
}
#endif

static Kernels kernels_for(bool may_use_avx2) {
#ifdef __x86_64__
    if (may_use_avx2 && __builtin_cpu_supports("avx2"))
        return {avx2_multiply, avx2_lstm_step, avx2_dot_products};
#endif
    return {multiply<plain_sums>, lstm_step, dot_products};
}

}  // namespace kernels
