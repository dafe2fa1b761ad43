#include "quadratic_program.hpp"

#include <limits>

namespace shoal::detail {
namespace {

// The plane rotation that turns (a, b) into (length, 0).
class Rotation {
 public:
  Rotation(double a, double b) {
    const double pair[] = {a, b};
    if (const double length = norm(pair); length > 0) {
      cosine_ = a / length;
      sine_ = b / length;
    }
  }

  void apply(double& a, double& b) const {
    const double first = cosine_ * a + sine_ * b;
    b = cosine_ * b - sine_ * a;
    a = first;
  }
  void apply(Vector& a, Vector& b) const {
    for (std::size_t j = 0; j < a.size(); ++j) apply(a[j], b[j]);
  }

 private:
  double cosine_ = 1;
  double sine_ = 0;
};

// Constraints are numbered: the rows, the upper bounds, the lower bounds. With N the normals of the active ones, it
// keeps J'N = [R; 0], so that the later columns of J span the moves that leave them alone.
class DualActiveSet {
 public:
  DualActiveSet(const std::vector<Vector>& factor, const Vector& gradient, const StepLimits& limits)
      : first_factor_(factor),
        gradient_(gradient),
        limits_(limits),
        dim_(static_cast<int>(gradient.size())),
        rows_(static_cast<int>(limits.rows.size())),
        step_(dim_),
        is_active_(rows_ + 2 * dim_) {
    for (const Vector& column : factor) add_scaled(step_, -dot(column, gradient), column);
  }

  std::optional<QuadraticSolution> solve() {
    for (int round = 0; round < 4 * (rows_ + 2 * dim_); ++round) {
      int worst = most_violated();
      if (worst >= 0 && !active_.empty() && excess(worst) < 1e-6) {
        refine();
        worst = most_violated();
      }
      if (worst < 0) return solution();
      if (factor_.empty()) factor_ = first_factor_;
      if (!enforce(worst)) break;
    }
    return std::nullopt;
  }

 private:
  struct Active {
    int number;
    double multiplier;
    Vector column;  // of R
  };

  double along(int number, const Vector& v) const {
    if (number < rows_) return dot(limits_.rows[number], v);
    return number < rows_ + dim_ ? v[number - rows_] : -v[number - rows_ - dim_];
  }

  double excess(int number) const {
    if (number < rows_) return along(number, step_) - limits_.limits[number];
    const int j = (number - rows_) % dim_;
    return number < rows_ + dim_ ? step_[j] - limits_.upper[j] : limits_.lower[j] - step_[j];
  }

  int most_violated() const {
    int worst = -1;
    double largest = 1e-13 * std::min(1.0, largest_size(step_)) + 1e-15;
    for (int number = 0; number < std::ssize(is_active_); ++number) {
      if (is_active_[number] || !(excess(number) > largest)) continue;
      worst = number;
      largest = excess(number);
    }
    return worst;
  }

  // Moves until the constraint holds, dropping each active one whose multiplier reaches zero on the way.
  bool enforce(int number) {
    constexpr double unbounded = std::numeric_limits<double>::infinity();
    Vector image(dim_);
    for (double multiplier = 0;;) {
      const auto count = static_cast<int>(active_.size());
      for (int k = 0; k < dim_; ++k) image[k] = along(number, factor_[k]);
      Vector rates(image.begin(), image.begin() + count);
      int blocking = -1;
      double length = unbounded;
      for (int k = count - 1; k >= 0; --k) {
        rates[k] /= active_[k].column[k];
        add_scaled(std::span(rates).first(k), -rates[k], active_[k].column);
        if (!(rates[k] > 0 && active_[k].multiplier / rates[k] < length)) continue;
        length = active_[k].multiplier / rates[k];
        blocking = k;
      }
      const std::span<const double> free = std::span(image).subspan(count);
      const double freedom = dot(free, free);
      const bool independent = freedom > 1e-24 * dot(image, image);
      if (independent && excess(number) / freedom <= length) {
        length = excess(number) / freedom;
        blocking = -1;
      }
      if (!(length < unbounded)) return false;

      for (int k = count; independent && k < dim_; ++k) add_scaled(step_, -length * image[k], factor_[k]);
      for (int k = 0; k < count; ++k) active_[k].multiplier = std::max(0.0, active_[k].multiplier - length * rates[k]);
      multiplier += length;
      if (blocking < 0) {
        activate(number, multiplier, std::move(image));
        return true;
      }
      drop(blocking);
    }
  }

  void activate(int number, double multiplier, Vector image) {
    for (int k = dim_ - 1; k > std::ssize(active_); --k) {
      if (image[k] == 0) continue;
      const Rotation rotation(image[k - 1], image[k]);
      rotation.apply(image[k - 1], image[k]);
      rotation.apply(factor_[k - 1], factor_[k]);
    }
    active_.push_back({number, multiplier, std::move(image)});
    is_active_[number] = true;
  }

  void drop(int place) {
    is_active_[active_[place].number] = false;
    active_.erase(active_.begin() + place);
    for (std::size_t k = place; k < active_.size(); ++k) {
      const Rotation rotation(active_[k].column[k], active_[k].column[k + 1]);
      for (std::size_t later = k; later < active_.size(); ++later) {
        rotation.apply(active_[later].column[k], active_[later].column[k + 1]);
      }
      rotation.apply(factor_[k], factor_[k + 1]);
    }
  }

  // The free minimum may lie far away, and the way back from it then loses digits.
  void refine() {
    Vector moves(active_.size());
    for (std::size_t k = 0; k < active_.size(); ++k) {
      const Vector& column = active_[k].column;
      moves[k] = (excess(active_[k].number) - dot(std::span(moves).first(k), column)) / column[k];
    }
    for (std::size_t k = 0; k < moves.size(); ++k) add_scaled(step_, -moves[k], factor_[k]);
  }

  std::optional<QuadraticSolution> solution() {
    refine();
    QuadraticSolution found{std::move(step_), Vector(rows_), gradient_};
    for (const Active& active : active_) {
      if (active.number < rows_) {
        found.multipliers[active.number] = active.multiplier;
        add_scaled(found.pull, active.multiplier, limits_.rows[active.number]);
      } else {
        const int j = (active.number - rows_) % dim_;
        const bool is_upper = active.number < rows_ + dim_;
        found.pull[j] += is_upper ? active.multiplier : -active.multiplier;
        found.step[j] = is_upper ? limits_.upper[j] : limits_.lower[j];
      }
    }
    scale(found.pull, -1);
    if (!all_finite(found.step) || !all_finite(found.pull)) return std::nullopt;
    return found;
  }

  const std::vector<Vector>& first_factor_;
  const Vector& gradient_;
  const StepLimits& limits_;
  int dim_;
  int rows_;
  Vector step_;
  std::vector<bool> is_active_;
  std::vector<Vector> factor_;  // copied only when a constraint binds
  std::vector<Active> active_;
};

}  // namespace

std::optional<QuadraticSolution> solve_quadratic_program(const std::vector<Vector>& factor, const Vector& gradient,
                                                         const StepLimits& limits) {
  return DualActiveSet(factor, gradient, limits).solve();
}

}  // namespace shoal::detail
