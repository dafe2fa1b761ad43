// The training error of a perceptron with one hidden layer and the logistic function in both layers: the squared
// distance from one-hot targets, averaged over the examples.
//
//   integers   inputs, hidden nodes, classes, examples; then the class of each example, from 0
//   reals      the inputs of each example, one example after another
//   x          for each hidden node and then for each output: its bias, followed by its weights
#pragma once

#include <shoal/detail/functions/catalogue_data.hpp>
#include <shoal/detail/kernel/fold.hpp>
#include <shoal/detail/kernel/maths.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

inline constexpr int max_hidden_nodes = 128;
inline constexpr int network_header_size = 4;  // the integers before the examples' classes

struct Layers {
  int inputs = 0;
  int hidden = 0;
  int classes = 0;
};

template <class V>
SHOAL_INLINE V logistic(V z) {
  return splat<V>(1) / (splat<V>(1) + exp(-z));
}

// One example through the network: calls receive(c, z) for each class c, whose output is logistic(z).
SHOAL_HOST_OR_DEVICE
template <class V, class Weight, class Input, class Receive>
SHOAL_INLINE void feed_forward(Layers layers, const Weight& weight, Input input, Receive receive) {
  V activation[max_hidden_nodes];
  int next = 0;
  for (int h = 0; h < layers.hidden; ++h) {
    V z = weight(next++);
    for (int i = 0; i < layers.inputs; ++i) z = fused(weight(next++), splat<V>(input(i)), z);
    activation[h] = z;
  }
  // A loop of its own lets a CPU overlap the nodes' exponentials.
  for (int h = 0; h < layers.hidden; ++h) activation[h] = logistic(activation[h]);
  for (int c = 0; c < layers.classes; ++c) {
    V z = weight(next++);
    for (int h = 0; h < layers.hidden; ++h) z = fused(weight(next++), activation[h], z);
    receive(c, z);
  }
}

// Out of line, since a fold repeats its term's code.
SHOAL_HOST_OR_DEVICE
template <class Point, class V = typename Point::Value>
SHOAL_OUTLINE V example_error(const Catalogue<typename Point::Real>& catalogue, const Point& x, int example) {
  const Layers layers{catalogue.integers[0], catalogue.integers[1], catalogue.integers[2]};
  const int label = catalogue.integers[network_header_size + example];
  const auto inputs = catalogue.reals.subspan(std::int64_t{example} * layers.inputs, layers.inputs);
  V error{};
  feed_forward<V>(
      layers, x, [&](int i) { return inputs[i]; },
      [&](int c, V z) { error += square(logistic(z) - splat<V>(c == label ? 1 : 0)); });
  return error;
}

SHOAL_HOST_OR_DEVICE
template <class Point, class V = typename Point::Value>
SHOAL_OUTLINE V network(const Catalogue<typename Point::Real>& catalogue, Point x) {
  const int examples = catalogue.integers[3];
  return x.fold(examples, Add{}, [&](int example) { return example_error(catalogue, x, example); }) /
         splat<V>(examples);
}

}  // namespace shoal::detail::inline SHOAL_TARGET
