// What the host knows of an algorithm without compiling it.
#pragma once

#include <cstddef>
#include <cstdint>

namespace shoal::detail {

struct Parameter {
  enum class Kind : std::uint8_t { real, whole, choice };

  const char* name;
  const char* summary;
  Kind kind;
  double default_value;  // of a choice, its position
  double lowest = 0;
  double highest = 0;
  const char* choices = "";  // separated by |
};

struct Description {
  const char* name;
  const char* summary;
  int default_population = 0;
  int default_population_per_dim = 0;
  int default_population_per_log_dim = 0;  // if set, the default is each island's
  int min_population = 1;                  // in each island
  bool centre_biased = false;
  int default_interval = 50;  // of migration
  int default_interval_per_dim = 0;

  int slots_per_member = 1;   // room for growth
  int trials_per_member = 1;  // evaluations in a usual iteration
  int batch_per_member = 1;   // candidates in the largest phase
  int phases = 1;             // calls of evaluate() in a generation
  int chained_phase = -1;
  bool has_schedule = false;  // its moves depend on how much of the budget is spent
  bool takes_other_generators = false;
  bool packs_short_rows = false;         // on a CPU, several are moved with one vector
  bool launches_each_operation = false;  // on a GPU: it has no resident kernel, and none fused with the functions
};

}  // namespace shoal::detail
