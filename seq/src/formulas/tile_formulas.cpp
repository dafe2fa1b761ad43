// Runs accumulator code on a tile's rows. Each step is decoded once for a block of formula_block vectors.
#include "tile_formulas.hpp"

#if SHOAL_VECTOR_BYTES

#include <shoal/detail/functions/test_functions.hpp>

#include "accumulator_code.hpp"
#include "block_maths.hpp"
#include "simd/transpose.hpp"
#include "tiles/long_rows.hpp"

namespace shoal::detail::inline SHOAL_TARGET {
namespace {

template <class V>
struct Strided {
  V* first;
  std::ptrdiff_t step;

  SHOAL_INLINE V& operator[](std::ptrdiff_t k) const { return first[k * step]; }
};

template <class Real>
class Interpreter {
 public:
  using V = Lanes<Real>;

  static constexpr int width = lane_count<V>;

  SHOAL_INLINE Interpreter(const Real* const* rows, int count, int dim, V* spare)
      : rows_(rows), count_(count), dim_(dim), spare_(spare) {
    inputs_.columns = spare;
    inputs_.first_row = rows[0];
    inputs_.groups = (count + width - 1) / width;
    if (dim > fold_width) row_vectors_ = even_spacing();
  }

  SHOAL_INLINE int groups() const { return inputs_.groups; }

  // The value, for each group, of the program at the cursor, which is left after it.
  [[gnu::noinline]] const V* run(SpanCursor<std::int32_t>& program, const Span<Real>& constants) {
    inputs_.constants = constants.data();
    for (int s = 0;; ++s) {
      stage_ = next_stage(program);
      choose_layout();
      run_stage();
      if (stage_.reduction == Reduction::single) return partials_;
      V* results = inputs_.results[s];
      SHOAL_UNROLL
      for (int k = 0; k < formula_block; ++k) results[k] = in_turn(V{});
      with_reduction(stage_.reduction, [&](auto combine) SHOAL_INLINE_LAMBDA {
        inputs_.along_rows ? fold_rows(combine, results) : join_partials_of_groups(combine, results);
      });
    }
  }

 private:
  // How many vectors apart the rows lie, if they follow each other with no more than their padding between; else 0.
  SHOAL_INLINE int even_spacing() const {
    constexpr int multiple = width < 4 ? 4 : width;  // as in tile_layout()
    const int vectors = (dim_ + multiple - 1) / multiple * (multiple / width);
    for (int k = 1; k < count_; ++k) {
      if (rows_[k] != rows_[k - 1] + std::ptrdiff_t{vectors} * width) return 0;
    }
    return vectors;
  }

  // A long fold of x[i + b] and constants alone goes along the rows, which saves transposing them.
  SHOAL_INLINE void choose_layout() {
    const std::int32_t* code = stage_.code.data();
    values_ = (count_ - 1) * row_vectors_ + (stage_.count + width - 1) / width;
    bool along = row_vectors_ > 0 && stage_.count > fold_width && values_ >= formula_block;
    bool reads_rows = false;
    for (int at = 0; at < stage_.code.size() && (along || !(reads_rows || has_columns_)); at += instruction_size) {
      const auto opcode = static_cast<Opcode>(code[at]);
      if (opcode == Opcode::constant || opcode > Opcode::stage) continue;
      reads_rows = reads_rows || opcode == Opcode::coordinate;
      along = along && opcode == Opcode::coordinate && code[at + 1] == 1;
    }
    inputs_.along_rows = along;
    if (along) {
      has_columns_ = false;  // the terms take their place
      return;
    }
    values_ = stage_.count * groups();
    if (reads_rows && !has_columns_) make_columns();
  }

  [[gnu::noinline]] void make_columns() {
    for (int group = 0, step = groups(); group < step; ++group) {
      transpose(rows_ + group * width, dim_, Strided<V>{spare_ + group, step});
    }
    has_columns_ = true;
  }

  // Along the rows, the last block begins early, since nothing can be read beyond them.
  SHOAL_INLINE int latest_block() const { return inputs_.along_rows ? values_ - formula_block : values_; }

  SHOAL_INLINE void run_stage() {
    if (values_ == 0) return;
    AccumulatorStep steps[Translation<Real>::room];
    Operand stack[formula_stack_depth];
    // Code that outgrows the room is translated in pieces, and anew for each block.
    for (int next = 0; next < values_; next += formula_block) {
      const int first = min(next, latest_block());
      Translation<Real> translation(stage_, inputs_, stack);
      for (bool whole = true, last = false; !last; whole = false) {
        last = translation.fill(steps);
        if (whole && last) return interpret(steps, 0, values_);
        interpret(steps, first, min(first + formula_block, values_));
      }
    }
  }

  template <class Operation>
  [[gnu::noinline]] void fold_rows(Operation combine, V* results) const {
    for (int first = 0; first < count_; first += width) {
      const int count = min(+width, count_ - first);
      const Real* rows[width];
      for (int k = 0; k < width; ++k) {
        rows[k] = reinterpret_cast<const Real*>(spare_ + std::ptrdiff_t{first + min(k, count - 1)} * row_vectors_);
      }
      const LongRows<Real> terms(rows, count, stage_.count, nullptr);
      *results++ = terms.fold(stage_.count, combine, [&](int j) SHOAL_INLINE_LAMBDA { return terms(j); });
    }
  }

  // The partial results start from their first terms. The identity comes last instead, where it still turns -0 into 0.
  template <class Operation>
  SHOAL_INLINE void join_partials_of_groups(Operation combine, V* results) const {
    const int groups = inputs_.groups;
    const V identity = identity_of<V>(combine);
    for (int group = 0; group < groups; ++group) {
      Strided<const V> own{partials_ + group, groups};
      results[group] = stage_.count > fold_width
                           ? combine(identity, join_partials(own, combine))
                           : fold_in_line<V>(stage_.count, combine, [&](int l) SHOAL_INLINE_LAMBDA { return own[l]; });
    }
  }

  [[gnu::noinline]] void gather(const AccumulatorStep& step, int first, V* block) const {
    const int groups = inputs_.groups;
    const int last_i = stage_.first + stage_.count - 1;
    for (int k = 0, i = stage_.first + first / groups, group = first % groups; k < formula_block; ++k) {
      block[k] = step.opcode == Opcode::index   ? splat<V>(i)
                 : step.opcode == Opcode::stage ? inputs_.results[step.a][group]
                                                : inputs_.columns[(step.a * i + step.b) * groups + group];
      if (++group < groups) continue;
      group = 0;
      i = min(i + 1, last_i);
    }
  }

  [[gnu::noinline]] static void call_binary(const AccumulatorStep& step, const Real* operand, V* block, int count) {
    for (int k = 0; k < count; ++k) {
      const V other = step.action == Action::call_binary ? load_lanes<V>(operand + k * width) : splat<V>(*operand);
      block[k] = step.a != 0 ? apply_binary(step.opcode, other, block[k]) : apply_binary(step.opcode, block[k], other);
    }
  }

  // Values `first` to `end` of the stage.
  [[gnu::noinline]] void interpret(const AccumulatorStep* steps, std::ptrdiff_t first, std::ptrdiff_t end) {
    const std::ptrdiff_t partial_count = fold_width * inputs_.groups;
    std::ptrdiff_t partial = first < partial_count ? first : first % partial_count;
    const std::ptrdiff_t latest = latest_block();
    V held[formula_block]{};
    V passed[formula_block];  // to and from calls, so that `held` has no address

    const auto set = [&](auto value) SHOAL_INLINE_LAMBDA {
      SHOAL_UNROLL
      for (int k = 0; k < formula_block; ++k) held[k] = value(k);
    };
    const auto store = [&](V* to) SHOAL_INLINE_LAMBDA {
      SHOAL_UNROLL
      for (int k = 0; k < formula_block; ++k) to[k] = held[k];
    };
    const auto take_passed = [&]() SHOAL_INLINE_LAMBDA { set([&](int k) SHOAL_INLINE_LAMBDA { return passed[k]; }); };
    const auto count = [&]() SHOAL_INLINE_LAMBDA {
      return static_cast<int>(min<std::ptrdiff_t>(formula_block, end - first));
    };
    const auto fold_terms = [&](auto combine) SHOAL_INLINE_LAMBDA {
      V* to = partials_ + partial;
      if (first < partial_count) return store(to);
      SHOAL_UNROLL
      for (int k = 0; k < formula_block; ++k) {
        if (end - first <= k) break;
        to[k] = combine(to[k], held[k]);
      }
    };
    const auto take_sines = [&](bool cosine) SHOAL_INLINE_LAMBDA {
      static_assert(formula_block == 2 * bundle_size);
      Bundle<V> front = bundled([&](int k) SHOAL_INLINE_LAMBDA { return held[k]; });
      Bundle<V> back = bundled([&](int k) SHOAL_INLINE_LAMBDA { return held[bundle_size + k]; });
      if (count() == 1 || !are_below(abs(front) + abs(back), moderate_angle<V>)) return false;
      if (cosine) {
        front = moderate_sine<true>(front);
        if (count() > bundle_size) back = moderate_sine<true>(back);
      } else {
        front = moderate_sine<false>(front);
        if (count() > bundle_size) back = moderate_sine<false>(back);
      }
      set([&](int k) SHOAL_INLINE_LAMBDA { return (k < bundle_size ? front : back).vectors[k % bundle_size]; });
      return true;
    };

    for (const AccumulatorStep* next = steps;;) {
      const AccumulatorStep& step = *next++;
      const auto block = [&]() SHOAL_INLINE_LAMBDA {
        return static_cast<const Real*>(step.address) + (first * width & step.moves);
      };
      const auto constant = [&]() SHOAL_INLINE_LAMBDA { return splat<V>(*static_cast<const Real*>(step.address)); };
      const auto with_block = [&](auto operation) SHOAL_INLINE_LAMBDA {
        set([&, other = block()](int k)
                SHOAL_INLINE_LAMBDA { return operation(held[k], load_lanes<V>(other + k * width)); });
      };
      const auto with_constant = [&](auto operation) SHOAL_INLINE_LAMBDA {
        set([&, other = constant()](int k) SHOAL_INLINE_LAMBDA { return operation(held[k], other); });
      };
      const auto other = [](V /*own*/, V value) SHOAL_INLINE_LAMBDA { return value; };
      const auto minus = [](V own, V value) SHOAL_INLINE_LAMBDA { return own - value; };
      const auto gap = [](V own, V value) SHOAL_INLINE_LAMBDA { return square(own - value); };
      const auto from = [](V own, V value) SHOAL_INLINE_LAMBDA { return value - own; };

      switch (step.action) {
        case Action::load:
          with_block(other);
          continue;
        case Action::load_constant:
          with_constant(other);
          continue;
        case Action::add:
          with_block(Add{});
          continue;
        case Action::add_constant:
          with_constant(Add{});
          continue;
        case Action::subtract:
          with_block(minus);
          continue;
        case Action::subtract_constant:
          with_constant(minus);
          continue;
        case Action::subtract_from:
          with_block(from);
          continue;
        case Action::subtract_from_constant:
          with_constant(from);
          continue;
        case Action::multiply:
          with_block(Multiply{});
          continue;
        case Action::multiply_constant:
          with_constant(Multiply{});
          continue;
        case Action::squared_difference:
          with_block(gap);
          continue;
        case Action::squared_difference_constant:
          with_constant(gap);
          continue;
        case Action::load_square:
          with_block([](V /*own*/, V value) SHOAL_INLINE_LAMBDA { return square(value); });
          continue;
        case Action::negate:
          set([&](int k) SHOAL_INLINE_LAMBDA { return -held[k]; });
          continue;
        case Action::square:
          set([&](int k) SHOAL_INLINE_LAMBDA { return square(held[k]); });
          continue;
        case Action::abs:
          set([&](int k) SHOAL_INLINE_LAMBDA { return abs(held[k]); });
          continue;
        case Action::store:
          store(static_cast<V*>(const_cast<void*>(step.address)));
          continue;
        case Action::gather:
          gather(step, static_cast<int>(first), passed);
          take_passed();
          continue;
        case Action::sin:
        case Action::cos:
          if (take_sines(step.action == Action::cos)) continue;
          [[fallthrough]];
        case Action::call_unary:
          store(passed);
          apply_unary_to_block(step.opcode, step.a, passed, count());
          take_passed();
          continue;
        case Action::call_binary:
        case Action::call_binary_constant:
          store(passed);
          call_binary(step, block(), passed, count());
          take_passed();
          continue;
        case Action::store_terms:
          store(spare_ + first);
          break;
        case Action::next_block:
          break;
        case Action::add_terms:
          fold_terms(Add{});
          break;
        case Action::multiply_terms:
          fold_terms(Multiply{});
          break;
        case Action::maximum_of_terms:
          fold_terms(Maximum{});
          break;
        default:
          __builtin_unreachable();
      }
      first += formula_block;
      if (first >= end) return;
      first = min(first, latest);
      partial = partial + formula_block == partial_count ? 0 : partial + formula_block;
      next = steps;
    }
  }

  const Real* const* rows_;
  int count_;
  int dim_;
  V* spare_;
  int row_vectors_ = 0;
  bool has_columns_ = false;
  StageCode stage_{};
  int values_ = 0;
  V partials_[fold_width * formula_block];
  FormulaInputs<Real> inputs_;
};

}  // namespace

template <class Real>
int evaluate_formula(const Catalogue<Real>& catalogue, int dim, const Real* const* rows, int count, Lanes<Real>* spare,
                     Outcome<Lanes<Real>>* outcomes) {
  using V = Lanes<Real>;
  const int most_groups = clamp(formula_column_bytes / SHOAL_VECTOR_BYTES / dim, 1, +formula_block);
  Interpreter<Real> interpreter(rows, min(count, most_groups * lane_count<V>), dim, spare);
  const int groups = interpreter.groups();
  SpanCursor<std::int32_t> program{catalogue.integers};
  const V* values = interpreter.run(program, catalogue.reals);
  for (int group = 0; group < groups; ++group) outcomes[group] = {values[group], V{}};

  for (SpanCursor<std::int32_t> code{catalogue.constraint_code}; !code.at_end();) {
    const bool equality = code.next() != 0;
    values = interpreter.run(code, catalogue.constraint_constants);
    for (int group = 0; group < groups; ++group) {
      const V lack = equality ? abs(values[group]) - catalogue.equality_tolerance : values[group];
      outcomes[group].violation = infinite_if_nan(outcomes[group].violation + max(V{}, lack));
    }
  }
  return groups;
}

template int evaluate_formula(const Catalogue<double>&, int, const double* const*, int, Doubles*, Outcome<Doubles>*);
template int evaluate_formula(const Catalogue<float>&, int, const float* const*, int, Floats*, Outcome<Floats>*);

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
