// A back end's operations one at a time, for benchmarks and tests.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include <shoal/detail/backends/backend.hpp>
#include <shoal/problem.hpp>

namespace shoal::detail {

// Holds `count` points with their fitness, split over `islands` as a run would split them. Each operation returns when
// it has finished. Vectors hold the islands one after another, and indices count within an island.
class Primitives {
 public:
  Primitives(const Problem& problem, const Place& place, Precision precision, int count, int islands = 1,
             std::uint64_t seed = 1);
  ~Primitives();

  void draw();      // uniform points of the box
  void evaluate();  // the points' fitness
  void argmin();
  void rank();
  void scan();

  void set_points(std::span<const double> coordinates);
  void set_fitness(std::span<const Fitness> fitness);
  void set_values(std::span<const std::int64_t> values);  // for scan

  std::vector<double> points() const;
  std::vector<Fitness> fitness() const;
  std::vector<int> winners() const;
  std::vector<int> order() const;
  std::vector<std::int64_t> sums() const;
  Placement placement() const;

 private:
  struct Bound;
  std::unique_ptr<Bound> bound_;
};

}  // namespace shoal::detail
