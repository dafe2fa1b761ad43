// Who works on one individual (kernel/thread_team.hpp says what a team does): a thread, or a warp.
#pragma once

#include <shoal/detail/kernel/thread_team.hpp>

#include "warp.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

// The one order of summation on one thread. Unlike fold_alone it holds one copy of the term's code, which halves the
// catalogue's, and a short sum never touches local memory.
template <class Operation, class Term>
SHOAL_DEVICE auto thread_fold(int count, Operation combine, Term term) {
  using Number = decltype(term(0));
  const auto identity = splat<Number>(Operation::identity);
  Number partial[fold_width];
  Number result = identity;
  SHOAL_NOT_UNROLLED
  for (int j = 0; j < count; ++j) {
    if (count > fold_width) result = j < fold_width ? identity : partial[j % fold_width];
    result = combine(result, term(j));
    if (count > fold_width) partial[j % fold_width] = result;
  }
  if (count <= fold_width) return result;
  SHOAL_NOT_UNROLLED
  for (int half = fold_width / 2; half > 0; half /= 2) {
    SHOAL_NOT_UNROLLED
    for (int l = 0; l < half; ++l) partial[l] = combine(partial[l], partial[l + half]);
  }
  return partial[0];
}

// A row as a function's argument, whose sums the team makes.
template <class Team>
struct TeamPoint : RowPoint<typename Team::Value> {
  static constexpr bool may_be_short = Team::threads == 1;

  template <class Operation, class Term>
  SHOAL_DEVICE typename Team::Value fold(int count, Operation combine, Term term) const {
    return Team::fold(count, combine, term);
  }
};

template <class Team, class Real>
SHOAL_DEVICE Fitness evaluate_row(const Catalogue<Real>& catalogue, const Row<Real>& row, int dim, Real noise) {
  const Outcome<Real> outcome = evaluate_catalogue(catalogue, TeamPoint<Team>{RowPoint<Real>(row, dim)}, noise);
  return {outcome.violation, outcome.value};
}

// Matrices are column-major, so that a warp's 32 individuals read each coordinate together.
template <class Real>
class SoloTeam : public ThreadTeam<Real> {
 public:
  static constexpr int threads = 1;

  SHOAL_DEVICE explicit SoloTeam(int dim) : ThreadTeam<Real>(dim), dim_(dim) {}

  template <class Function>
  SHOAL_DEVICE void for_coordinates(Function function) const {
    SHOAL_NOT_UNROLLED
    for (int j = 0; j < dim_; ++j) function(j);
  }
  template <class Operation, class Term>
  static SHOAL_DEVICE auto fold(int count, Operation combine, Term term) {
    return thread_fold(count, combine, term);
  }
  SHOAL_DEVICE Fitness evaluate(const Catalogue<Real>& catalogue, const Row<Real>& row, Real noise) const {
    return evaluate_row<SoloTeam>(catalogue, row, dim_, noise);
  }

 private:
  int dim_;
};

// For more than 32 coordinates, in row-major matrices. Coordinate j always belongs to lane j mod 32, so a lane needs
// no synchronisation to read what it has stored.
template <class Real>
class WarpTeam {
 public:
  using Value = Real;
  static constexpr int threads = warp_size;

  // The lanes make 32 Philox blocks, which serve four rounds of 32 coordinates, and trade words so that each holds its
  // own four. Round r's blocks are in lanes 8r to 8r + 7, and word w of each goes out in trade (w - r) mod 4.
  class Uniforms {
   public:
    SHOAL_DEVICE Uniforms(const Stream& stream, int individual, int dim)
        : stream_(stream),
          blocks_(draw_width(dim) / 4),
          first_block_(static_cast<std::uint32_t>(individual) * blocks_) {}

    SHOAL_DEVICE Real operator()(int j) {
      const int round = j / warp_size % 4;
      if (round == 0) trade(j / (4 * warp_size) * warp_size + lane());
      return uniform<Real>(received_.pick((j - round) & 3));
    }

   private:
    SHOAL_DEVICE void trade(int block) {
      const Words made = block_of(stream_, first_block_ + min(block, blocks_ - 1));
      // The lane, in a way that keeps the compiler from holding the picks and sources in registers between trades.
      const int self = block % warp_size;
      SHOAL_UNROLLED
      for (int k = 0; k < 4; ++k) {
        received_.word[k] = from_lane(made.pick((k + self / 8) & 3), 8 * ((self - k) & 3) + self / 4);
      }
    }

    Stream stream_;
    int blocks_;
    std::uint32_t first_block_;
    Words received_{};
  };

  struct Places {
    Permutation permutation;
    SHOAL_DEVICE Real operator()(int j) const {
      return static_cast<Real>(j < static_cast<int>(permutation.size) ? permutation(j) : j);
    }
  };

  SHOAL_DEVICE explicit WarpTeam(int dim) : dim_(dim) {}

  // Lanes past the last coordinate come along, since draws need the whole warp.
  template <class Function>
  SHOAL_DEVICE void for_coordinates(Function function) const {
    SHOAL_NOT_UNROLLED
    for (int first = 0; first < dim_; first += warp_size) function(first + lane());
  }
  SHOAL_DEVICE Real load(const Row<Real>& row, int j) const { return j < dim_ ? row.cells[row.first + j] : 0; }
  SHOAL_DEVICE void store(const Row<Real>& row, int j, Real value) const {
    if (j < dim_) row.cells.set(row.first + j, value);
  }
  SHOAL_DEVICE Real index(int j) const { return static_cast<Real>(j); }

  SHOAL_DEVICE Uniforms uniforms(const Stream& stream, int i) const { return {stream, i, dim_}; }
  SHOAL_DEVICE Places places(const Permutation& permutation) const { return {permutation}; }
  SHOAL_DEVICE Words words(const Stream& stream, std::uint32_t i) const { return block_of(stream, i); }

  template <class Function>
  SHOAL_DEVICE void once(Function function) const {
    in_one_lane(function);
  }
  template <class Operation, class Term>
  static SHOAL_DEVICE auto fold(int count, Operation combine, Term term) {
    return warp_fold(count, combine, term);
  }

  // A function may read any coordinate in any lane.
  SHOAL_DEVICE Fitness evaluate(const Catalogue<Real>& catalogue, const Row<Real>& row, Real noise) const {
    __syncwarp();
    const Fitness outcome = evaluate_row<WarpTeam>(catalogue, row, dim_, noise);
    __syncwarp();
    return outcome;
  }

 private:
  int dim_;
};

}  // namespace shoal::detail::inline SHOAL_TARGET
