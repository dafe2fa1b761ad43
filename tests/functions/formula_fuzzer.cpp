// A libFuzzer target: any text is either refused with a caret or runs without touching what it should not.
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include <shoal/errors.hpp>
#include <shoal/formula.hpp>

#include "direct.hpp"

namespace {

void require(bool condition) {
  if (!condition) std::abort();
}

void try_formula(std::string_view text, int dim, bool as_constraint) {
  shoal::Problem problem;
  try {
    problem = shoal::formula_problem(as_constraint ? "0" : text, shoal::Bounds::cube(dim, -1, 1));
    if (as_constraint) shoal::add_constraint(problem, text);
  } catch (const shoal::InvalidInput& refusal) {
    const std::string_view message = refusal.what();
    require(message.ends_with(" ^") && message.size() < 1000);
    for (const char c : message) require(c == '\n' || (c >= ' ' && c <= '~'));
    return;
  }
  std::vector<double> x(dim);
  for (int j = 0; j < dim; ++j) x[j] = 1.5 - 0.75 * j;
  require(shoal::testing::evaluate_directly<double>(problem, x).violation >= 0);
  require(shoal::testing::evaluate_directly<float>(problem, x).violation >= 0);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(bytes), size);
  constexpr int dims[] = {1, 5, 35};
  try_formula(text, dims[size % 3], text.find('=') != std::string_view::npos);
  return 0;
}
