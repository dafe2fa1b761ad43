// A report before it is HTML or Markdown. It holds plain text only: the renderers do all the escaping.
#pragma once

#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <shoal/detail/report/figure.hpp>

namespace shoal::detail::study {

struct Heading {
  std::string text;
};

struct Paragraph {
  std::string text;
};

// A statement whose first words stand out.
struct Point {
  std::string lead;
  std::string text;
};

struct PointList {
  std::vector<Point> points;
};

struct Answer {
  std::string question;
  std::string answer;
  std::string evidence;
};

struct Answers {
  std::vector<Answer> answers;
};

enum class Tone { plain, good, bad, absent };

struct Cell {
  Cell(std::string main, std::string small = {}, Tone shade = Tone::plain)
      : text(std::move(main)), note(std::move(small)), tone(shade) {}
  Cell(const char* main) : text(main) {}

  std::string text;
  std::string note;
  Tone tone = Tone::plain;
};

inline Cell absent_cell(std::string text = "–") { return {std::move(text), {}, Tone::absent}; }

struct Table {
  std::string caption{};
  std::vector<std::string> header{};
  std::size_t text_columns = 1;  // the rest hold numbers
  std::vector<std::vector<Cell>> rows{};
};

// What lies between these two is folded away until the reader asks for it.
struct FoldStart {
  std::string summary;
};
struct FoldEnd {};

using Block = std::variant<Heading, Paragraph, PointList, Answers, Table, Figure, FoldStart, FoldEnd>;

struct Section {
  std::string title;
  std::vector<Block> blocks{};

  void add(Block block);
  void add_folded(std::string summary, Block block);
  void add_table(Table table);      // folded if it is long; left out if it is empty
  void add_figure(Figure figure);   // left out if it has no panel
  void add_text(std::string text);  // left out if it is empty
};

struct Document {
  std::string title;
  std::string subtitle;
  std::vector<Section> sections;
};

inline constexpr const char* figure_folder = "figures";

std::string to_html(const Document& document);
std::string to_markdown(const Document& document);  // refers to <figure_folder>/<Figure::name>.svg

std::string escape_markup(std::string_view text);  // for HTML and SVG

}  // namespace shoal::detail::study
