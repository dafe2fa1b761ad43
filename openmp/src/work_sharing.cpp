#include "work_sharing.hpp"

#include <omp.h>

#include <algorithm>

#include <shoal/detail/thread_placement.hpp>

namespace shoal::detail {

void WorkSharing::lead(const std::function<void()>& work) {
  if (leading_) return work();
  const unsigned seen = posted_.value();
  leading_ = true;
  ThreadPlacement thread_placement;
#pragma omp parallel num_threads(threads())
  {
    const int granted = omp_get_num_threads();
    const int thread = omp_get_thread_num();
    thread_placement.place(thread, granted);
    if (thread == 0) {
      most_granted_ = std::max(most_granted_, granted);
      work();
      leading_ = false;
      posted_.add(1);
    } else {
      help(thread, seen);
    }
  }
}

void WorkSharing::help(int thread, unsigned seen) {
  while (leading_) {
    seen = posted_.wait_while(seen);
    if (const unsigned pieces = take_pieces(thread); pieces > 0) helped_.add(pieces);
  }
}

void WorkSharing::run(const Loop& loop) {
  if (!leading_) return lead([&] { run(loop); });
  unsigned helped = helped_.value();
  const unsigned all = helped + loop.pieces_each * threads();
  loop_ = loop;
  for (Queue& queue : queues_) queue.left.store(loop.pieces_each, std::memory_order_release);
  posted_.add(1);
  const unsigned others = all - take_pieces(0);
  while (helped != others) helped = helped_.wait_while(helped);
}

// A helper may come so late that it meets the next loop, so it reads which one this is only once it holds a piece.
unsigned WorkSharing::take_pieces(int thread) {
  unsigned taken = 0;
  for (int k = 0; k < threads(); ++k) {
    const int owner = (thread + k) % threads();
    std::atomic<int>& queue = queues_[owner].left;
    for (int left = queue.load(std::memory_order_relaxed); left > 0;) {
      if (!queue.compare_exchange_weak(left, left - 1, std::memory_order_acquire)) continue;
      loop_.call(loop_.body, (owner + 1) * loop_.pieces_each - left--, thread);
      ++taken;
    }
  }
  return taken;
}

}  // namespace shoal::detail
