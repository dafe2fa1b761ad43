// Plots, as small panels that a page can lay out for its width.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <shoal/detail/report/statistics.hpp>

namespace shoal::detail::study {

struct Axis {
  std::string label{};
  bool log = false;
  // On a log axis, values up to this are drawn on it and its tick reads "≤". Without it, zeros get a tick "0".
  std::optional<double> floor{};
  Sample include{};  // values that the range covers besides the data
  Sample ticks{};    // default: round numbers
};

enum class Stroke { marked_line, curve, points, guide };

// Points that are not finite are left out.
struct Series {
  std::string name{};
  Stroke stroke = Stroke::marked_line;
  Sample x{};
  Sample y{};
  Sample low{};  // with `high`, a band around y
  Sample high{};
};

// A horizontal bar to `value`, or a box plot.
struct Bar {
  std::string name{};
  double value = 0;
  std::string text{};
  std::optional<Spread> box{};
};

// Holds series or bars; bars use the x axis alone.
struct Panel {
  std::string title{};
  Axis x{};
  Axis y{};
  std::vector<Series> series{};
  std::vector<Bar> bars{};
  std::optional<double> threshold{};  // a dashed line across the bars
};

struct Figure {
  std::string name;  // of its file
  std::string caption;
  std::vector<Panel> panels;
};

// The legend and one SVG element a panel, for a page that holds figure_style().
std::string figure_html(const Figure& figure);
std::string figure_style();

// A whole SVG file.
std::string figure_svg(const Figure& figure);

}  // namespace shoal::detail::study
