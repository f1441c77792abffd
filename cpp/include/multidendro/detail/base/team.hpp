// The threads of one run. They start when there is enough work and end with the run, so nothing is
// shared between runs or left behind for a fork.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "../../options.hpp"
#include "basics.hpp"
#include "buffer.hpp"
#include "simd.hpp"

namespace multidendro::detail {

class Team;

// What belongs to one thread. Worker 0 is the caller.
struct alignas(64) Worker {
  Team* team = nullptr;
  size_t index = 0;
  Buffer tile;     // distances that were read
  Buffer loaded;   // rows of a table, as doubles
  Buffer panel;    // for the use of whatever computes them
  Buffer columns;  // for the use of whatever combines them
  size_t unchecked_work = 0;

  // Tells of roughly that many nanoseconds of work, and throws if the run was cancelled.
  void worked(size_t work);
};

class Team {
  using Clock = std::chrono::steady_clock;

 public:
  Team(size_t threads, Monitor monitor) : workers_(threads), monitor_(std::move(monitor)) {
    for (size_t i = 0; i < threads; ++i) {
      workers_[i].team = this;
      workers_[i].index = i;
    }
  }

  ~Team() {
    closing_ = true;
    wake();
    for (std::thread& thread : threads_) thread.join();
  }

  size_t size() const { return workers_.size(); }
  Worker& caller() { return workers_[0]; }

  void begin_stage(const char* name, size_t total) {
    stage_ = name;
    stage_total_ = greater<size_t>(total, 1);
    stage_done_ = 0;
  }

  void advance(size_t amount) { stage_done_.fetch_add(amount, std::memory_order_relaxed); }

  // Calls task(i, worker) for each i below `count`; `work` is about their nanoseconds in all. If
  // tasks throw, the exception of the first of them is the one passed on.
  template <class Task>
  void run(size_t count, size_t work, const Task& task) {
    if (count < 2 || !worth_sharing(work)) {
      for (size_t i = 0; i < count; ++i) {
        task(i, caller());
        caller().worked(work / count);
      }
      return;
    }
    job_ = {&task, end_.load(std::memory_order_relaxed), work / count,
            [](const void* erased, size_t i, Worker& worker) {
              (*static_cast<const Task*>(erased))(i, worker);
            }};
    share(count);
  }

  void check(const Worker& worker) {
    if (cancelled_.load(std::memory_order_relaxed)) throw Cancelled{};
    if (worker.index != 0 || !monitor_ || Clock::now() < next_report_) return;
    try {
      const auto done = static_cast<double>(stage_done_.load(std::memory_order_relaxed));
      monitor_(stage_, lesser(1.0, done / static_cast<double>(stage_total_)));
    } catch (...) {
      cancelled_ = true;
      throw;
    }
    next_report_ = Clock::now() + report_every;
  }

 private:
  struct Cancelled {};

  struct Job {
    const void* task;
    size_t first_ticket;
    size_t work_each;
    void (*call)(const void*, size_t, Worker&);
  };

  static constexpr std::chrono::milliseconds report_every{100};
  static constexpr size_t least_shared_work = 4'000;
  static constexpr size_t work_to_start_threads = 400'000;

  bool worth_sharing(size_t work) {
    if (size() == 1 || work < least_shared_work) return false;
    if (work < work_to_start_threads && (threads_.empty() || Clock::now() < alone_until_)) {
      return false;
    }
    // More threads are started as the work grows to keep them busy.
    const size_t wanted = lesser(size() - 1, work / work_to_start_threads);
    try {
      while (threads_.size() < wanted) {
        threads_.emplace_back([this, i = threads_.size() + 1] { serve(workers_[i]); });
      }
    } catch (const std::system_error&) {
      // The system has no more threads to give; those we have do the work.
    }
    return true;
  }

  // The caller takes tasks like any worker, so it never waits for a thread that has not begun one.
  void share(size_t count) {
    const size_t end = job_.first_ticket + count;
    end_ = end;
    if (sleepers_ > 0) wake();
    take_tasks(caller());
    if (!spin_until([&] { return done_.load(std::memory_order_acquire) == end; })) {
      const auto since = Clock::now();
      while (done_.load(std::memory_order_acquire) != end) {
        std::this_thread::yield();
        guarded(0, [&] { check(caller()); });
      }
      note_wait(since, Clock::now());
    }
    if (error_) std::rethrow_exception(error_);
  }

  // A long wait for a short task means that its thread lost its core to another program. If that
  // keeps happening, short jobs are better done alone for a while.
  void note_wait(Clock::time_point since, Clock::time_point now) {
    const auto wait = now - since;
    if (wait < std::chrono::nanoseconds(500'000 + 10 * job_.work_each)) return;
    alone_until_ = since - alone_until_ < 3 * wait ? now + 20 * wait : now;
  }

  void take_tasks(Worker& worker) {
    size_t ticket = next_.load(std::memory_order_relaxed);
    while (ticket < end_.load(std::memory_order_acquire)) {
      if (!next_.compare_exchange_weak(ticket, ticket + 1, std::memory_order_relaxed)) continue;
      if (ticket < failed_ticket_.load(std::memory_order_relaxed)) {
        guarded(ticket, [&] {
          job_.call(job_.task, ticket - job_.first_ticket, worker);
          worker.worked(job_.work_each);
        });
      }
      done_.fetch_add(1, std::memory_order_release);
      ticket = next_.load(std::memory_order_relaxed);
    }
  }

  template <class Action>
  void guarded(size_t ticket, Action action) {
    try {
      action();
    } catch (const Cancelled&) {
      // The caller holds the monitor's own exception.
    } catch (...) {
      const std::lock_guard<std::mutex> lock(mutex_);
      if (ticket < failed_ticket_) {
        failed_ticket_ = ticket;
        error_ = std::current_exception();
      }
    }
  }

  void serve(Worker& worker) {
    const auto has_news = [&] { return next_ < end_ || closing_; };
    while (!closing_) {
      take_tasks(worker);
      if (spin_until(has_news)) continue;
      const auto bedtime = Clock::now() + std::chrono::microseconds(300);
      while (!has_news() && Clock::now() < bedtime) std::this_thread::yield();
      if (has_news()) continue;
      std::unique_lock<std::mutex> lock(mutex_);
      ++sleepers_;
      news_.wait(lock, has_news);
      --sleepers_;
    }
  }

  // A merge takes microseconds, less than it takes to wake a thread.
  template <class Condition>
  static bool spin_until(Condition condition) {
    for (int spin = 0; spin < 300; ++spin) {
      if (condition()) return true;
      idle_briefly();
    }
    return false;
  }

  void wake() {
    const std::lock_guard<std::mutex> lock(mutex_);
    news_.notify_all();
  }

  std::vector<Worker> workers_;
  std::vector<std::thread> threads_;

  Monitor monitor_;
  const char* stage_ = "";
  size_t stage_total_ = 1;
  Clock::time_point next_report_ = Clock::now() + report_every;
  Clock::time_point alone_until_;

  std::mutex mutex_;
  std::condition_variable news_;
  std::exception_ptr error_;
  std::atomic<size_t> failed_ticket_{SIZE_MAX};
  std::atomic<size_t> sleepers_{0};
  std::atomic<bool> cancelled_{false};
  std::atomic<bool> closing_{false};

  // Tickets count up through all jobs, so a late thread cannot take one of a job that has ended.
  alignas(64) Job job_{};
  std::atomic<size_t> next_{0};
  std::atomic<size_t> end_{0};
  std::atomic<size_t> done_{0};
  alignas(64) std::atomic<size_t> stage_done_{0};
};

inline void Worker::worked(size_t work) {
  unchecked_work += work;
  if (unchecked_work < 200'000) return;
  unchecked_work = 0;
  team->check(*this);
}

}  // namespace multidendro::detail
