// Prints why shoal::cpu refuses a back end that it lacks.
#include <cstdio>
#include <shoal/shoal.hpp>

int main() {
  try {
    shoal::minimize(shoal::builtin_problem("sphere"), {.place = {.backend = "thrust"}});
  } catch (const shoal::Unavailable& reason) {
    std::puts(reason.what());
  }
}
