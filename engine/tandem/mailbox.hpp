// All that the two parsers' threads share while both run: hypotheses one way, failures the other.

#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <new>
#include <thread>
#include <vector>

namespace tflex {

class Mailbox {
  using Lock = std::unique_lock<std::mutex>;
  using Messages = std::vector<int>;

 public:
  // For the syntactic parser.

  // Hands over `sent`, lets the semantic parser work, and collects what has failed meanwhile.
  void post(Messages& sent, Messages& failed) {
    Lock lock(mutex);
    move(sent, hypotheses);
    move(failures, failed);
    is_allowed = true;
    bool must_wake = !is_working && has_work();
    lock.unlock();
    if (must_wake) woken.notify_one();
  }

  // True once the semantic parser rests; it does so until the next `post`.
  bool pause(double seconds) {
    auto now = std::chrono::steady_clock::now;
    auto until = now() + std::chrono::duration<double>(seconds);
    Lock lock(mutex);
    is_allowed = false;
    if (is_working && seconds > 0) {
      // Most hypotheses take less time than falling asleep and being woken.
      lock.unlock();
      for (auto end = now() + std::chrono::microseconds(200); is_working && now() < end;) {
        std::this_thread::yield();
      }
      lock.lock();
    }
    while (is_working && now() < until) rested.wait_until(lock, until);
    return !is_working;
  }

  bool is_idle() {
    Lock lock(mutex);
    return !is_working && !(is_allowed && has_work());
  }

  // Only during a pause.
  void discard() {
    Lock lock(mutex);
    hypotheses.clear();
    failures.clear();
    has_backlog = false;
  }

  void close() {
    Lock lock(mutex);
    is_closed = true;
    is_allowed = false;
    woken.notify_one();
  }

  // The child of a fork has no second thread, but its locks may still count one as waiting.
  void renew_after_fork() {
    new (&mutex) std::mutex;
    new (&woken) std::condition_variable;
    new (&rested) std::condition_variable;
    is_working = is_allowed = false;
  }

  // For the semantic parser.

  // Rests until there is work, and adds new hypotheses to `received`. False once it is closed.
  bool wait(Messages& received, bool has_unfinished) {
    Lock lock(mutex);
    has_backlog = has_unfinished;
    is_working = false;
    rested.notify_all();
    woken.wait(lock, [this] { return is_closed || (is_allowed && has_work()); });
    if (is_closed) return false;
    move(hypotheses, received);
    return is_working = true;
  }

  bool may_work() const { return is_allowed.load(std::memory_order_relaxed); }

  void report_failure(int history) {
    Lock lock(mutex);
    failures.push_back(history);
  }

  // The thread ends, for whatever reason.
  void leave() {
    Lock lock(mutex);
    is_working = false;
    rested.notify_all();
  }

 private:
  bool has_work() const { return has_backlog || !hypotheses.empty(); }

  static void move(Messages& from, Messages& to) {
    to.insert(to.end(), from.begin(), from.end());
    from.clear();
  }

  std::mutex mutex;
  std::condition_variable woken, rested;
  Messages hypotheses, failures;
  std::atomic<bool> is_allowed{false}, is_working{false};
  bool has_backlog = false, is_closed = false;
};

}  // namespace tflex
