// One run of the suite's CMA-ES or L-SHADE, driven by ask and tell, and ended when it can gain nothing more.
#pragma once

#include "method.hpp"
#include "run/optimizer.hpp"

namespace shoal::detail {

class PopulationSearch final : public Method {
 public:
  struct Setting {
    int population = 0;
    std::int64_t evaluations = 0;  // the length of L-SHADE's schedule; 0 for CMA-ES
    Vector mean{};                 // CMA-ES's first
    double sigma = 0;
    std::uint64_t seed = 0;
    std::vector<Vector> directions{};  // if any, CMA-ES's variables are steps along these from `mean`

    void transfer(StateStream& stream) { stream(population, evaluations, mean, sigma, seed, directions); }
  };

  explicit PopulationSearch(Landscape& landscape) : landscape_(landscape) {}  // to be read from a state
  PopulationSearch(Landscape& landscape, Setting setting);

  int count() const override { return static_cast<int>(points_.size()); }
  void point(int k, std::span<double> x) const override;
  void learn(std::span<const Observation> observations) override;
  void transfer(StateStream& stream) override;

 private:
  bool is_cmaes() const { return setting_.evaluations == 0; }
  void open(const State* saved);
  bool has_settled() const;
  bool has_stagnated() const;

  Landscape& landscape_;
  Setting setting_;
  std::unique_ptr<Optimizer> engine_;
  Points points_{};
  Vector values_;
  Vector violations_;
  std::vector<Fitness> sorted_;

  // Of the latest generations.
  std::vector<Fitness> bests_;
  std::vector<Fitness> medians_;
  std::int64_t generations_ = 0;
};

}  // namespace shoal::detail
