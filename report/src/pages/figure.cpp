// Draws figures as SVG. Colours come from classes, so that one drawing serves light, dark and print.
#include <shoal/detail/report/figure.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include <shoal/detail/report/document.hpp>
#include <shoal/detail/report/wording.hpp>

#include "scale.hpp"

namespace shoal::detail::study {
namespace {

constexpr double panel_width = 350;
constexpr double plot_height = 165;
constexpr double bar_pitch = 21;
constexpr double line_height = 15;
constexpr double axis_room = 38;
constexpr double letter_width = 6.8;  // generous for 11 px in the widest common sans-serif font
constexpr double title_letter_width = 7.7;
constexpr std::size_t panels_in_a_row = 3;

// Okabe and Ito's colours, which stay apart under the common forms of colour blindness, and a violet. Shapes repeat the
// distinction.
constexpr std::array light_colours{"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9",
                                   "#d55e00", "#222",    "#8a8a8a", "#7a3db8"};
constexpr std::array dark_colours{"#3d94e0", "#f0b030", "#22b88c", "#dd8fba", "#a0d8f8",
                                  "#f2733a", "#eee",    "#909090", "#b48cf2"};
constexpr std::array marker_shapes{"m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0z",
                                   "m-3-3h6v6h-6z",
                                   "m0-4 4 7h-8z",
                                   "m0-4.2 4.2 4.2-4.2 4.2-4.2-4.2z",
                                   "m0 4 4-7h-8z",
                                   "m-1.2-4h2.4v2.8h2.8v2.4h-2.8v2.8h-2.4v-2.8h-2.8v-2.4h2.8z",
                                   "m4 0-7 4v-8z",
                                   "m-4 0 7 4v-8z"};

std::string at(double value) {
  std::string text = fixed(value, 1);
  if (text.ends_with(".0")) text.resize(text.size() - 2);
  return text;
}

std::string at(double x, double y) { return at(x) + " " + at(y); }

bool starts_letter(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

double width_of(std::string_view text, double letter = letter_width) {
  double width = 0;
  for (const char byte : text) {
    const bool wide = static_cast<unsigned char>(byte) >= 0xE3 || byte == 'W' || byte == 'M' || byte == 'm';
    const bool sign = byte == '=' || byte == '+' || byte == '%';
    const bool narrow = byte == ' ' || byte == ',' || byte == '.';
    if (starts_letter(byte)) width += letter * (wide ? 1.6 : sign ? 1.4 : narrow ? 0.55 : 1);
  }
  return width;
}

std::string shortened(std::string text, double room, double letter = letter_width) {
  if (width_of(text, letter) <= room) return text;
  text.resize(std::min<std::size_t>(text.size(), 400));
  while (!text.empty() && width_of(text, letter) > room - 1.6 * letter) {
    while (text.size() > 1 && !starts_letter(text.back())) text.pop_back();
    text.pop_back();
  }
  return text + "…";
}

// At most two lines, broken at a space.
std::vector<std::string> title_lines(const std::string& title) {
  constexpr double room = panel_width - 8;
  if (title.empty()) return {};
  if (width_of(title, title_letter_width) <= room) return {title};
  std::size_t cut = std::string::npos;
  for (auto space = title.find(' '); space != std::string::npos; space = title.find(' ', space + 1)) {
    if (width_of(title.substr(0, space), title_letter_width) > room) break;
    if (cut == std::string::npos || title[space - 1] == ',' || title[cut - 1] != ',') cut = space;
  }
  if (cut == std::string::npos) return {shortened(title, room, title_letter_width)};
  return {title.substr(0, cut), shortened(title.substr(cut + 1), room, title_letter_width)};
}

std::string text_at(double x, double y, std::string_view style, std::string_view text) {
  return "<text x=\"" + at(x) + "\" y=\"" + at(y) + "\" class=\"" + std::string(style) + "\">" + escape_markup(text) +
         "</text>";
}

std::string path(std::string_view style, const std::string& data) {
  return data.empty() ? "" : "<path class=\"" + std::string(style) + "\" d=\"" + data + "\"/>";
}

// A back end or algorithm keeps its look from figure to figure.
std::optional<std::size_t> customary_look(const std::string& name) {
  static const std::map<std::string, std::size_t> styles{
      {"seq", 0},    {"openmp", 1},   {"cuda_raw", 2},   {"thrust", 3}, {"kokkos", 4}, {"pagmo", 7}, {"CPU", 7},
      {"PSO", 0},    {"protoPSO", 4}, {"APO", 2},        {"WOA", 3},    {"WOAmM", 5},  {"ABC", 1},   {"L-SHADE", 6},
      {"CMA-ES", 7}, {"auto", 8},     {"reproduces", 0}, {"better", 2}, {"worse", 5}};
  const auto found = styles.find(name.substr(0, name.find_first_of(" ,:")));
  return found == styles.end() ? std::nullopt : std::optional(found->second);
}

// The colour and marker of each name in a figure.
class Styles {
 public:
  explicit Styles(const Figure& figure) {
    for (const Panel& panel : figure.panels) {
      for (const Series& series : panel.series) {
        if (series.stroke != Stroke::guide && std::ranges::find(legend_, series.name) == legend_.end()) {
          legend_.push_back(series.name);
        }
      }
    }
    std::set<std::size_t> taken;
    for (const std::string& name : legend_) {
      if (const auto look = customary_look(name); look && taken.insert(*look).second) styles_[name] = *look;
    }
    std::size_t next = 0;
    for (const std::string& name : legend_) {
      if (styles_.contains(name)) continue;
      while (taken.contains(next)) ++next;
      styles_[name] = next++;
    }
  }

  const std::vector<std::string>& legend() const { return legend_; }

  std::string group(const std::string& name, const std::string& content) const {
    const std::size_t look = look_of(name);
    return "<g class=\"c" + std::to_string(look % light_colours.size()) +
           (look < light_colours.size() ? "" : " again") + "\"><title>" + escape_markup(name) + "</title>" + content +
           "</g>";
  }

  std::string marker(const std::string& name, double x, double y) const {
    const std::size_t look = look_of(name);
    return "M" + at(x, y) + marker_shapes[(look + look / marker_shapes.size()) % marker_shapes.size()];
  }

  std::string sample(const std::string& name, double x, double y) const {
    return group(name, path("line", "M" + at(x, y) + "h22") + path("mark", marker(name, x + 11, y)));
  }

 private:
  std::size_t look_of(const std::string& name) const {
    const auto found = styles_.find(name);
    return found != styles_.end() ? found->second : customary_look(name).value_or(0);
  }

  std::vector<std::string> legend_;
  std::map<std::string, std::size_t> styles_;
};

struct Frame {
  double left = 0;
  double right = 0;
  double top = 0;
  double bottom = 0;

  double x(double share) const { return left + share * (right - left); }
  double y(double share) const { return bottom - share * (bottom - top); }
};

struct Drawing {
  std::string content;
  double height = 0;
};

// Labels that would touch their neighbour are left out.
std::string draw_x_axis(const Axis& axis, const Scale& scale, const Frame& frame) {
  std::string grid;
  std::string labels;
  double free_from = 0;
  for (const Tick& tick : scale.ticks()) {
    const double x = frame.x(tick.share);
    const double half = width_of(tick.label) / 2;
    grid += "M" + at(x, frame.top) + "V" + at(frame.bottom);
    if (x - half < free_from || x + half > panel_width) continue;
    labels += text_at(x, frame.bottom + 14, "middle", tick.label);
    free_from = x + half + 5;
  }
  const std::string label = shortened(axis.label, panel_width - 8);
  const double centre = std::min(frame.x(0.5), panel_width - 2 - width_of(label) / 2);
  return path("grid", grid) + path("axis", "M" + at(frame.left, frame.bottom) + "H" + at(frame.right)) + labels +
         text_at(centre, frame.bottom + 30, "middle", label);
}

std::string draw_y_axis(const Axis& axis, const Scale& scale, const Frame& frame) {
  std::string grid;
  std::string labels;
  double free_above = frame.bottom + line_height;
  for (const Tick& tick : scale.ticks()) {
    const double y = frame.y(tick.share);
    if (y > free_above) continue;
    grid += "M" + at(frame.left, y) + "H" + at(frame.right);
    labels += text_at(frame.left - 5, y + 4, "end", tick.label);
    free_above = y - 13;
  }
  return path("grid", grid) + labels + "<g transform=\"rotate(-90)\">" +
         text_at(-frame.y(0.5), 11, "middle", shortened(axis.label, plot_height + 20)) + "</g>";
}

Drawing draw_series(const Panel& panel, const Styles& styles, double top) {
  Sample xs;
  Sample ys;
  for (const Series& series : panel.series) {
    xs.insert(xs.end(), series.x.begin(), series.x.end());
    for (const Sample* values : {&series.y, &series.low, &series.high}) {
      ys.insert(ys.end(), values->begin(), values->end());
    }
  }
  const Scale x_scale(panel.x, xs);
  const Scale y_scale(panel.y, ys);
  double label_width = 0;
  for (const Tick& tick : y_scale.ticks()) label_width = std::max(label_width, width_of(tick.label));
  const Frame frame{std::max(48.0, label_width + 23), panel_width - 12, top, top + plot_height};

  std::string bands;
  std::string lines;
  for (std::size_t s = 0; s < panel.series.size(); ++s) {
    const Series& series = panel.series[s];
    std::string line;
    std::string marks;
    std::string upper_edge;
    std::string lower_edge;
    // A curve has a few markers, at other places than its neighbours' are.
    const std::size_t every = series.stroke == Stroke::curve ? std::max<std::size_t>(1, series.x.size() / 5) : 1;
    for (std::size_t k = 0; k < series.x.size(); ++k) {
      if (!std::isfinite(series.x[k]) || !std::isfinite(series.y[k])) continue;
      const double x = frame.x(x_scale.share(series.x[k]));
      const auto height = [&](const Sample& values) { return frame.y(y_scale.share(values[k])); };
      if ((series.x.size() - 1 - k) % every == s % every || (marks.empty() && k + 1 == series.x.size())) {
        marks += styles.marker(series.name, x, height(series.y));
      }
      line += (line.empty() ? "M" : " ") + at(x, height(series.y));
      if (series.low.empty() || std::isnan(series.low[k]) || std::isnan(series.high[k])) continue;
      upper_edge += " " + at(x, height(series.high));
      lower_edge.insert(0, " " + at(x, height(series.low)));
    }
    if (series.stroke == Stroke::guide) {
      bands += path("guide", line);
      continue;
    }
    if (!upper_edge.empty())
      bands += styles.group(series.name, path("band", "M" + upper_edge.append(lower_edge) + "z"));
    lines +=
        styles.group(series.name, (series.stroke == Stroke::points ? "" : path("line", line)) + path("mark", marks));
  }
  return {draw_y_axis(panel.y, y_scale, frame) + draw_x_axis(panel.x, x_scale, frame) + bands + lines,
          frame.bottom + axis_room};
}

std::string draw_box(const Spread& box, const Scale& scale, const Frame& frame, double y) {
  const auto x = [&](double value) { return at(frame.x(scale.share(value))); };
  return path("whisker", "M" + x(box.least) + " " + at(y) + "H" + x(box.greatest)) +
         path("box", "M" + x(box.lower_quartile) + " " + at(y - 5) + "H" + x(box.upper_quartile) + "v10H" +
                         x(box.lower_quartile) + "z") +
         path("median", "M" + x(box.median) + " " + at(y - 7) + "v14");
}

Drawing draw_bars(const Panel& panel, const Styles& styles, double top) {
  Sample values;
  double name_width = 0;
  double text_width = 0;
  for (const Bar& bar : panel.bars) {
    if (bar.box) {
      values.insert(values.end(), {bar.box->least, bar.box->lower_quartile, bar.box->median, bar.box->greatest});
    } else {
      values.insert(values.end(), {bar.value, panel.x.log ? bar.value : 0});
    }
    name_width = std::max(name_width, width_of(bar.name));
    text_width = std::max(text_width, width_of(bar.text));
  }
  if (panel.threshold) values.push_back(*panel.threshold);
  name_width = std::min(name_width, 0.55 * panel_width);
  const Scale scale(panel.x, values);
  const Frame frame{name_width + 10, panel_width - std::max(12.0, text_width + 8), top,
                    top + bar_pitch * static_cast<double>(panel.bars.size()) + 4};
  std::string content = draw_x_axis(panel.x, scale, frame);
  double y = top + bar_pitch / 2 + 2;
  for (const Bar& bar : panel.bars) {
    std::string shape;
    if (bar.box && !std::isnan(bar.box->median)) {
      shape = draw_box(*bar.box, scale, frame, y);
    } else if (!bar.box && !std::isnan(bar.value)) {
      // A length means nothing on a log axis, so the value is a point there.
      const double end = frame.x(scale.share(bar.value));
      shape = panel.x.log ? path("grid", "M" + at(frame.left, y) + "H" + at(frame.right)) +
                                path("mark", "M" + at(end - 5, y) + "a5 5 0 1 0 10 0a5 5 0 1 0-10 0z")
                          : path("mark", "M" + at(frame.left, y - 6.5) + "H" + at(end) + "v13H" + at(frame.left) + "z");
    }
    content +=
        styles.group(bar.name, text_at(frame.left - 6, y + 4, "end name", shortened(bar.name, name_width)) + shape);
    if (!bar.text.empty()) content += text_at(panel_width - 2, y + 4, "end name", bar.text);
    y += bar_pitch;
  }
  if (panel.threshold) {
    content += path("guide", "M" + at(frame.x(scale.share(*panel.threshold)), frame.top) + "V" + at(frame.bottom));
  }
  return {content, frame.bottom + axis_room};
}

std::vector<Drawing> draw_panels(const Figure& figure, const Styles& styles) {
  std::size_t lines = 0;
  for (const Panel& panel : figure.panels) lines = std::max(lines, title_lines(panel.title).size());
  const double top = 9 + line_height * static_cast<double>(lines);
  std::vector<Drawing> drawings;
  for (const Panel& panel : figure.panels) {
    Drawing drawing = panel.bars.empty() ? draw_series(panel, styles, top) : draw_bars(panel, styles, top);
    double y = 13;
    for (const std::string& line : title_lines(panel.title)) {
      drawing.content += text_at(2, y, "title", line);
      y += line_height;
    }
    drawings.push_back(std::move(drawing));
  }
  return drawings;
}

std::string colour_rules(const auto& colours) {
  std::string rules;
  for (std::size_t k = 0; k < colours.size(); ++k) {
    rules += ".plot .c" + std::to_string(k) + "{color:" + colours[k] + "}";
  }
  return rules;
}

}  // namespace

std::string figure_style() {
  return R"(.plot{font:11px system-ui,sans-serif}
.plot text{fill:#565d66}.plot .title,.plot .name{fill:#1b1f24}.plot .title{font-size:12px;font-weight:600}
.plot .middle{text-anchor:middle}.plot .end{text-anchor:end}.plot .paper{fill:#fff}
.plot .grid{fill:none;stroke:#888;stroke-opacity:.22}.plot .axis{fill:none;stroke:#888}
.plot .guide{fill:none;stroke:#888;stroke-width:1.2;stroke-dasharray:4 3}
.plot .line{fill:none;stroke:currentColor;stroke-width:1.7;stroke-linejoin:round}.plot .again .line{stroke-dasharray:5 3}
.plot .mark{fill:currentColor}.plot .band{fill:currentColor;fill-opacity:.15}
.plot .box{fill:currentColor;fill-opacity:.35;stroke:currentColor}.plot .whisker{stroke:currentColor}
.plot .median{stroke:currentColor;stroke-width:3}
)" + colour_rules(light_colours) +
         "\n@media screen and (prefers-color-scheme:dark){.plot text{fill:#a5adb8}.plot .title,.plot "
         ".name{fill:#e8ebef}"
         ".plot .paper{fill:#14171c}" +
         colour_rules(dark_colours) + "}\n";
}

std::string figure_html(const Figure& figure) {
  const Styles styles(figure);
  std::string html;
  if (!styles.legend().empty()) {
    html += "<div class=\"legend\">";
    for (const std::string& name : styles.legend()) {
      html += R"(<span><svg class="plot" width="24" height="12" aria-hidden="true">)" + styles.sample(name, 0, 6) +
              "</svg> " + escape_markup(name) + "</span>";
    }
    html += "</div>";
  }
  html += "<div class=\"panels\">";
  const std::vector<Drawing> drawings = draw_panels(figure, styles);
  for (std::size_t k = 0; k < drawings.size(); ++k) {
    html += R"(<svg class="plot" role="img" aria-label=")" + escape_markup(figure.panels[k].title) +
            "\" viewBox=\"0 0 " + at(panel_width, drawings[k].height) + "\">" + drawings[k].content + "</svg>\n";
  }
  return html + "</div>";
}

std::string figure_svg(const Figure& figure) {
  constexpr double gap = 14;
  const Styles styles(figure);
  const std::vector<Drawing> drawings = draw_panels(figure, styles);
  const std::size_t columns = drawings.size() == 4 ? 2 : std::clamp<std::size_t>(drawings.size(), 1, panels_in_a_row);
  const double width = gap + static_cast<double>(columns) * (panel_width + gap);
  std::string content;
  double x = gap;
  double y = gap;
  for (const std::string& name : styles.legend()) {
    const std::string label = shortened(name, panel_width - 30);
    const double room = width_of(label) + 28;
    if (x + room > width - gap) {
      x = gap;
      y += line_height + 3;
    }
    content += styles.sample(name, x, y + 6) + text_at(x + 27, y + 10, "name", label);
    x += room + gap;
  }
  if (!styles.legend().empty()) y += line_height + 8;
  double row_height = 0;
  for (std::size_t k = 0; k < drawings.size(); ++k) {
    if (k % columns == 0) y += std::exchange(row_height, 0);
    row_height = std::max(row_height, drawings[k].height + gap / 2);
    content += "\n<g transform=\"translate(" + at(gap + static_cast<double>(k % columns) * (panel_width + gap), y) +
               ")\">" + drawings[k].content + "</g>";
  }
  const double height = y + row_height;
  return R"(<svg xmlns="http://www.w3.org/2000/svg" class="plot" role="img" width=")" + at(width) + "\" height=\"" +
         at(height) + "\" viewBox=\"0 0 " + at(width, height) + "\"><desc>" + escape_markup(figure.caption) +
         "</desc>\n<style>" + figure_style() + R"(</style><rect class="paper" width="100%" height="100%"/>)" + content +
         "</svg>\n";
}

}  // namespace shoal::detail::study
