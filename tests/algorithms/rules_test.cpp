// The rules against numbers worked by hand, since back ends that agree can share a mistake.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#if __has_include(<Random123/philox.h>)
#include <Random123/philox.h>
#endif

#include <shoal/detail/algorithms/registry.hpp>

#include "testing.hpp"

namespace shoal::detail {
namespace {

constexpr std::uint32_t quarter = 0x40000000;
constexpr std::uint32_t half = 0x80000000;
constexpr std::uint32_t three_quarters = 0xC0000000;

bool near(double value, double expected) { return std::abs(value - expected) <= 1e-14 * std::abs(expected); }

std::vector<std::uint32_t> listed(Words words) { return {std::begin(words.word), std::end(words.word)}; }

}  // namespace

TEST_CASE("Philox gives the published answers") {
  using List = std::vector<std::uint32_t>;
  CHECK(listed(philox({{0, 0, 0, 0}}, {0, 0})) == List{0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8});
  CHECK(listed(philox({{~0U, ~0U, ~0U, ~0U}}, {~0U, ~0U})) == List{0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD});
  CHECK(listed(philox({{0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344}}, {0xA4093822, 0x299F31D0})) ==
        List{0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1});
}

TEST_CASE("Philox agrees with Random123", "[random123]") {
#if __has_include(<Random123/philox.h>)
  Words counter{{1, 2, 3, 4}};
  for (int k = 0; k < 1000; ++k) {
    const auto expected =
        r123::Philox4x32()({{counter[0], counter[1], counter[2], counter[3]}}, {{counter[2], counter[0]}});
    counter = philox(counter, {counter[2], counter[0]});
    REQUIRE(std::ranges::equal(counter.word, expected.v));
  }
#else
  testing::skip("Random123 is not installed");
#endif
}

TEST_CASE("words become draws") {
  CHECK(uniform<double>(0) == 0);
  CHECK(uniform<double>(~0U) == 1 - 0x1p-32);
  CHECK(uniform<float>(~0U) == 1 - 0x1p-24F);
  CHECK(below(~0U, 7) == 6);
  CHECK(below(half, 7) == 3);
  CHECK(other_than(half, 5, 2) == 3);
  CHECK(other_than(half, 5, 3) == 2);
  CHECK(other_than(half, 6, 3, 2) == 4);  // the third of 0, 1, 4, 5
  CHECK(point_in(-2.0, 6.0, 0.25) == 0);
}

TEST_CASE("the keyed permutation is one") {
  // With 4 elements the factor is 1 mod 4. From x = 0 + 1, adding the keys 1, 2, 0, 3 with x ^= x >> 1 after each gives
  // 3, 1, 1, 0.
  CHECK(Permutation(4, {{1, 2, 0, 3}}, quarter)(0) == 0);
  // From x = 1 + 1: 2, 0, 0, 2.
  CHECK(Permutation(4, {{1, 2, 0, 3}}, quarter)(1) == 2);

  const int size = GENERATE(1, 2, 3, 20, 32, 33, 1000, 1025);
  const Permutation permutation(size, philox({{1, 1, 1, 1}}, {2, 2}), 0x9ABCDEF0);
  std::vector<int> places(size);
  std::vector<int> all(size);
  std::iota(all.begin(), all.end(), 0);
  std::ranges::transform(all, places.begin(), permutation);
  std::ranges::sort(places);
  CHECK(places == all);
}

TEST_CASE("fitness has one order") {
  CHECK(better(fitness_of(1e300, 1e300), fitness_of(-INFINITY, 0)));
  CHECK(better(fitness_of(1e300, 1e300), fitness_of(0, NAN)));
  CHECK(better(fitness_of(9, 1), fitness_of(1, 2)));
  CHECK(better(fitness_of(1, 2), fitness_of(9, 2)));
  CHECK_FALSE(better(fitness_of(-0.0, 0), fitness_of(0, 0)));
  CHECK_FALSE(better(fitness_of(-INFINITY, 0), fitness_of(INFINITY, 0)));
  CHECK(precedes(fitness_of(NAN, 0), 1, fitness_of(INFINITY, 0), 2));
  CHECK_FALSE(precedes(fitness_of(3, 0), 2, fitness_of(3, 0), 1));
  CHECK(bits_of(fitness_of(-NAN, 0).value) == bits_of(fitness_of(NAN, 0).value));
}

TEST_CASE("sums have one order") {
  // 2^53 swallows each 1 that is added to it alone.
  const auto term = [](int j) { return j == 0 ? 0x1p53 : 1.0; };
  CHECK(fold_alone<double>(32, Add{}, term) == 0x1p53);
  // Term 32 is lost in partial sum 0, and so is partial sum 16. The butterfly then brings 2, 4, 8 and 16.
  CHECK(fold_alone<double>(33, Add{}, term) == 0x1p53 + 30);
}

TEST_CASE("a particle flies") {
  const Flight<double> flight{0.5, 2, 4, 0};
  // 0.5 * 2 + 2 * 0.25 * (3 - 1) + 4 * 0.5 * (-2 - 1)
  CHECK(flight.velocity<double>({1, 2}, 3, -2, 2 * 0.25, 4 * 0.5) == -4);
  CHECK(flight.advance(1.0, -4.0, -5.0, 5.0).position == -3);
  CHECK(flight.advance(1.0, -4.0, -5.0, 5.0).velocity == -4);
  CHECK(flight.advance(1.0, -4.0, -2.0, 5.0).position == -2);
  CHECK(flight.advance(1.0, -4.0, -2.0, 5.0).velocity == 0);
  CHECK(flight.advance<double>(1, NAN, -2, 5).position == -2);
  CHECK(Flight<double>{0.5, 2, 4, 0.125}.advance(1.0, -4.0, -4.0, 4.0).velocity == -1);
}

TEST_CASE("a protoPSO particle ages and divides") {
  const Life life = aged({worst_fitness(), 10, 1, 2, 1}, 8, 6);
  CHECK(life.vitality == 13);  // 1 + 6 * (10 - 8)
  CHECK(life.age == 3);
  CHECK(divides(life, 6));
  CHECK_FALSE(divides(life, 7));
  CHECK(aged(life, INFINITY, 7).vitality == 13);
  CHECK_FALSE(divides(renewed(life, 1), 6));
  CHECK(child_age(3.9, 10) == 3);
  CHECK(child_age(-5, 10) == 0);
  CHECK(child_age(1e9, 10) == 10);
  CHECK(child_age(NAN, 10) == 0);
}

TEST_CASE("whom a bee, a mutant and a protozoan draw") {
  const Words draws{{quarter, half, half, three_quarters}};
  const Neighbour<int> near_by = draw_neighbour(draws, 3, 9, 20);
  CHECK(std::pair(near_by.coordinate, near_by.partner) == std::pair(5, 5));  // the fifth of 0 1 2 4 5 6 7 8

  const Donors<int> donors = draw_donors(draws, 3, {.live = 9, .elite = 4, .archived = 5}, 20);
  CHECK(std::vector{donors.p, donors.a, donors.b, donors.forced} == std::vector{1, 5, 8, 15});  // b passes 3 and 5

  const auto pair = [&](int rank, int q, bool autotroph) {
    const RankPair<int> ranks = draw_pair(draws, rank, 12, q, autotroph);
    return std::pair(ranks.a, ranks.b);
  };
  CHECK(pair(8, 0, true) == std::pair(2, 11));
  CHECK(pair(8, 1, false) == std::pair(6, 10));
  CHECK(pair(0, 1, false) == std::pair(0, 2));
  CHECK(pair(12, 0, true) == std::pair(3, 12));
}

TEST_CASE("APO's weights, chances and masks") {
  const auto pair_weight = [](double a, double b) { return exp(pair_exponent(a, b)); };
  CHECK(near(pair_weight(-8, 4), 0.1353352832366127));  // exp(-2)
  CHECK(near(pair_weight(INFINITY, INFINITY), 1 / std::numbers::e));
  CHECK(pair_weight(3, INFINITY) == 1);
  CHECK(pair_weight(INFINITY, 3) == 0);
  CHECK(dormancy_chance<double>(5, 6) == 1);
  CHECK(near(dormancy_chance<double>(1, 6), 0.25));  // (1 + cos(2 pi / 3)) / 2
  CHECK(foraging_mask_size(0, 100, 20) == 1);
  CHECK(foraging_mask_size(5, 100, 20) == 2);
  CHECK(foraging_mask_size(99, 100, 20) == 20);
}

TEST_CASE("whales help each other and move") {
  CHECK(mutualism(1.0, 1.0, 3.0, 10.0, 2.0, 0.5) == 4);  // 1 + 0.5 (10 - 2 * 2)
  CHECK(by_fitness({4, 1}, {0, 7}, {0, 7}).stronger == 1);
  CHECK(by_fitness({4, 1}, {0, 6}, {0, 7}).stronger == 4);

  // Halfway, a = 1: A = 0.5 and C = 0.5, so y = 4 - 0.5 |0.5 * 4 - 8|.
  const Manoeuvre<double> encircling = draw_manoeuvre({{three_quarters, quarter, 0, quarter}}, 0.5);
  CHECK(encircling.around_best);
  CHECK(encircling(8.0, 4.0) == 1);
  // At the start, a = 2: A = -1.
  CHECK_FALSE(draw_manoeuvre({{quarter, quarter, 0, quarter}}, 0.0).around_best);
  // l = -2 * 0.75 + 1, so y = 4 + |4 - 8| exp(-0.5) cos(-pi).
  const Manoeuvre<double> spiral = draw_manoeuvre({{0, 0, three_quarters, half}}, 0.0);
  CHECK(spiral.around_best);
  CHECK(near(spiral(8.0, 4.0), 4 - 4 * 0.6065306597126334));
}

TEST_CASE("onlookers weigh sources") {
  CHECK(nectar({0, 3}) == 0.25);
  CHECK(nectar({0, -3}) == 4);
  CHECK(nectar({1, -3}) == 0);
  CHECK(onlooker_weight(0.25, 0.25) == 65536);
  CHECK(onlooker_weight(0.125, 0.25) == 36044);  // 65536 * 0.55
  CHECK(onlooker_weight(0, 0.25) == 6553);
  CHECK(onlooker_weight(0, 0) > 0);
}

TEST_CASE("L-SHADE shrinks, repairs and weighs") {
  CHECK(planned_population(180, 0) == 180);
  CHECK(planned_population(180, 0.3) == 127);  // 127.2
  CHECK(planned_population(180, 1.5) == 4);
  CHECK(repaired(9.0, 1.0, -5.0, 5.0) == 3);
  CHECK(repaired(-9.0, 1.0, -5.0, 5.0) == -2);
  CHECK(repaired(5.0, 1.0, -5.0, 5.0) == 5);
  CHECK(success_weight({0, 5}, {0, 3}) == 2);
  CHECK(success_weight({4, 5}, {1, 9}) == 3);
  CHECK(success_weight(worst_fitness(), {0, 3}) == 0);
}

}  // namespace shoal::detail
