#include "parallel_series.hpp"

#include <algorithm>
#include <utility>

#include <shoal/detail/thread_placement.hpp>

namespace shoal::detail {

ParallelSeries::ParallelSeries(const Problem& problem, Options options, std::span<const std::uint64_t> seeds,
                               Concurrency concurrency)
    : problem_(problem),
      options_(std::move(options)),
      seeds_(seeds),
      concurrency_(concurrency),
      relays_(concurrency.workers) {
  options_.place.threads = concurrency.threads_each;
}

void ParallelSeries::interrupt() noexcept {
  for (InterruptRelay<Series>& relay : relays_) relay.interrupt();
}

double ParallelSeries::fraction_done() const {
  if (over_) return 1;
  const std::scoped_lock lock(mutex_);
  auto runs = static_cast<double>(collected_);
  for (const Chunk& chunk : chunks_) runs += chunk.runs_done;
  return runs / static_cast<double>(seeds_.size());
}

// A failure is thrown by the call after the one that gives the last result before it, as in a SerialSeries.
bool ParallelSeries::advance() {
  if (failure_) std::rethrow_exception(failure_);
  if (over_) return false;
  try {
    if (!first_worker_.joinable()) first_worker_ = std::thread([this] { work_as_first(); });
    over_ = !collect();
  } catch (...) {
    failure_ = std::current_exception();
    over_ = true;
  }
  if (over_) abandon();
  return !over_ || failure_;
}

// Results go out early, so that the owner prints them while the workers go on; but it is not woken for each.
void ParallelSeries::wait_for_output(std::unique_lock<std::mutex>& lock) {
  constexpr std::chrono::milliseconds least_wait{2};
  news_.wait_for(lock, least_wait, [&] { return workers_have_ended_; });
  owner_waits_ = true;
  news_.wait_for(lock, std::chrono::duration<double>(burst_seconds),
                 [&] { return workers_have_ended_ || (!chunks_.empty() && chunks_.front().closed); });
  owner_waits_ = false;
}

// Returns whether there is more to come.
bool ParallelSeries::collect() {
  std::unique_lock lock(mutex_);
  wait_for_output(lock);
  const bool all_ended = workers_have_ended_;
  std::vector<Output> ready;
  std::exception_ptr failure;
  bool has_gap = false;
  while (!chunks_.empty() && !failure && !has_gap) {
    Chunk& chunk = chunks_.front();
    waiting_rows_ -= chunk.output.history.size();
    ready.push_back(std::exchange(chunk.output, {}));
    if (!chunk.closed) break;
    failure = chunk.failure;
    has_gap = chunk.finished < chunk.seeds.size();
    collected_ += chunk.seeds.size();
    chunks_.pop_front();
  }
  lock.unlock();
  history_taken_.notify_all();

  for (Output& output : ready) {
    for (const Progress& row : output.history) options_.history(row);
    std::ranges::move(output.results, std::back_inserter(results_));
  }
  if (failure) std::rethrow_exception(failure);
  return !all_ended && !has_gap && results_.size() < seeds_.size();
}

void ParallelSeries::abandon() {
  interrupt();
  {
    const std::scoped_lock lock(mutex_);
    abandoned_ = true;
  }
  history_taken_.notify_all();
  if (first_worker_.joinable()) first_worker_.join();
}

// The owner's thread only waits, so it is this one that starts the others and sees them to cores of their own.
void ParallelSeries::work_as_first() {
  ThreadPlacement thread_placement;
  std::vector<std::jthread> others;
  try {
    for (int k = 1; k < concurrency_.workers; ++k) {
      others.emplace_back([this, &thread_placement, k] {
        thread_placement.place(k, concurrency_.workers);
        work(relays_[k]);
      });
    }
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): fewer threads give the same results
  }
  thread_placement.place(0, concurrency_.workers);
  work(relays_[0]);
  others.clear();
  const std::scoped_lock lock(mutex_);
  workers_have_ended_ = true;
  news_.notify_one();
}

void ParallelSeries::work(InterruptRelay<Series>& relay) {
  while (Chunk* chunk = claim(relay)) {
    std::exception_ptr failure;
    try {
      run_chunk(*chunk);
    } catch (...) {
      failure = std::current_exception();
    }
    close(*chunk, failure);
  }
}

// Chunks shrink towards the end, so that the workers finish together. An interrupted series still has a first result.
ParallelSeries::Chunk* ParallelSeries::claim(InterruptRelay<Series>& relay) {
  const std::scoped_lock lock(mutex_);
  const std::size_t left = seeds_.size() - claimed_;
  if (left == 0 || has_failure_ || (relay.interrupted() && claimed_ > 0)) return nullptr;
  const std::size_t size = std::clamp<std::size_t>(left / (2 * relays_.size()), 1, concurrency_.group_limit);
  chunks_.push_back({seeds_.subspan(claimed_, size), &relay});
  claimed_ += size;
  return &chunks_.back();
}

void ParallelSeries::run_chunk(Chunk& chunk) {
  std::vector<Progress> history;
  Options options = options_;
  if (options.history) options.history = [&history](const Progress& row) { history.push_back(row); };
  SerialSeries series(problem_, std::move(options), chunk.seeds);
  chunk.relay->attach(series);
  try {
    for (bool more = true; more;) {
      more = series.advance();
      publish(chunk, series, history);
    }
  } catch (...) {
    chunk.relay->detach();
    publish(chunk, series, history);
    throw;
  }
  chunk.relay->detach();
  // An objective may have thrown Interruption, which is meant for the whole series.
  if (series.results().back().stop_reason == StopReason::interrupted && !chunk.relay->interrupted()) interrupt();
}

// Histories of later runs must wait for their turn, so a worker that is far ahead waits too.
void ParallelSeries::publish(Chunk& chunk, const Series& series, std::vector<Progress>& history) {
  constexpr std::size_t most_waiting_rows = std::size_t{1} << 22;
  const double runs_done = series.fraction_done() * static_cast<double>(chunk.seeds.size());
  const std::span<const Result> news = std::span(series.results()).subspan(chunk.finished);
  std::unique_lock lock(mutex_);
  Output& output = chunk.output;
  output.results.insert(output.results.end(), news.begin(), news.end());
  output.history.insert(output.history.end(), history.begin(), history.end());
  chunk.finished += news.size();
  chunk.runs_done = runs_done;
  waiting_rows_ += history.size();
  history.clear();
  history_taken_.wait(lock, [&] { return waiting_rows_ < most_waiting_rows || output.history.empty() || abandoned_; });
}

// The runs before a failure go on to their end, so that the results do not depend on who was faster.
void ParallelSeries::close(Chunk& chunk, const std::exception_ptr& failure) {
  const std::scoped_lock lock(mutex_);
  chunk.closed = true;
  if (owner_waits_ && &chunk == &chunks_.front()) news_.notify_one();
  if (!failure) return;
  chunk.failure = failure;
  has_failure_ = true;
  for (auto later = chunks_.rbegin(); &*later != &chunk; ++later) {
    if (!later->closed) later->relay->interrupt();
  }
}

}  // namespace shoal::detail
