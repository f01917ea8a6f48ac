#include "report/draw/plot.h"

#include <segcheck/numerics/tolerance.h>

#include "report/write/escape.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace segcheck::app {
namespace {

constexpr double plot_width = 480;
constexpr double plot_left = 62;
constexpr double plot_right = 452;
constexpr double plot_top = 30;
constexpr double plot_bottom = 250;
// Okabe and Ito's palette, which colour-blind readers can tell apart.
constexpr std::array plot_colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                  "#e69f00", "#56b4e9", "#444444"};

std::string decade_label(double exponent) {
  return fmt::format(R"(10<tspan dy="-5" font-size="10">{:g}</tspan>)", exponent);
}

class Axis {
 public:
  Axis(const Vector& values, bool logarithmic, double from, double to)
      : logarithmic_(logarithmic), from_(from), to_(to) {
    Vector shown;
    for (const double value : values) {
      if (can_show(value)) shown.push_back(transform(value));
    }
    if (shown.empty()) shown = {0, 1};
    high_ = *std::max_element(shown.begin(), shown.end());
    low_ = *std::min_element(shown.begin(), shown.end());
    // An error that falls for ever would flatten everything else.
    if (logarithmic) low_ = std::max(low_, high_ - 24);
    if (!logarithmic) low_ = std::min(low_, 0.0);
    if (high_ - low_ < tolerance::axis * (1 + std::abs(high_))) high_ = low_ + 1;
    choose_step();
    const double grain = logarithmic ? 1 : step_;
    low_ = std::floor(low_ / grain + tolerance::axis) * grain;
    high_ = std::max(low_ + grain, std::ceil(high_ / grain - tolerance::axis) * grain);
  }

  /// A linear one with so many pixels to a unit, about the middle of the values.
  static Axis to_scale(const Vector& values, double pixels, double from, double to) {
    Axis axis(values, false, from, to);
    const auto [least, most] = std::ranges::minmax(values);
    const double half = std::abs(to - from) / pixels / 2;
    axis.low_ = (least + most) / 2 - half;
    axis.high_ = (least + most) / 2 + half;
    axis.choose_step();
    return axis;
  }

  bool can_show(double value) const { return std::isfinite(value) && (!logarithmic_ || value > 0); }
  bool covers(double value) const {
    return can_show(value) && transform(value) >= low_ - tolerance::axis;
  }

  double position(double value) const {
    const double share = can_show(value) ? (transform(value) - low_) / (high_ - low_)
                         : value > 0     ? 1
                                         : 0;
    return from_ + (to_ - from_) * std::clamp(share, 0.0, 1.0);
  }

  /// Positions, with labels as markup.
  std::vector<std::pair<double, std::string>> ticks() const {
    std::vector<std::pair<double, std::string>> result;
    for (auto i = static_cast<int>(std::ceil(low_ / step_ - tolerance::axis));
         i * step_ <= high_ + tolerance::axis * step_; ++i) {
      const double at = i * step_;
      result.emplace_back(from_ + (to_ - from_) * (at - low_) / (high_ - low_),
                          logarithmic_ ? decade_label(at) : fmt::format("{:g}", at));
    }
    return result;
  }

 private:
  void choose_step() {
    const double rough = (high_ - low_) / 6;
    const double unit = std::pow(10, std::floor(std::log10(rough)));
    step_ = unit * (rough <= unit ? 1 : rough <= 2 * unit ? 2 : rough <= 5 * unit ? 5 : 10);
    if (logarithmic_) step_ = std::max(1.0, step_);
  }

  double transform(double value) const { return logarithmic_ ? std::log10(value) : value; }

  bool logarithmic_;
  double from_;
  double to_;
  double low_ = 0;
  double high_ = 1;
  double step_ = 1;
};

std::string svg_text(double x, double y, const char* anchor, const std::string& markup,
                     const char* extra = "") {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}"{}>{}</text>)", x, y, anchor,
                     extra, markup);
}

std::string open_svg(double height, const std::string& title) {
  return fmt::format(
             R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" width="{0}" height="{1}" role="img" aria-label="{2}" font-family="system-ui,sans-serif" )"
             R"(font-size="12.5" fill="#222"><rect width="{0}" height="{1}" fill="#fff"/>)",
             plot_width, height, escape_markup(title)) +
         svg_text(plot_width / 2, 17, "middle", escape_markup(title), R"( font-weight="600")");
}

std::string svg_frame(const Axis& y, const std::string& x_label, const std::string& y_label) {
  std::string out;
  for (const auto& [at, label] : y.ticks()) {
    out += fmt::format(R"(<path d="M{} {:.1f}H{}" stroke="#e4e4e4"/>)", plot_left, at, plot_right) +
           svg_text(plot_left - 6, at + 4, "end", label);
  }
  return out +
         fmt::format(R"(<path d="M{} {}V{}H{}" fill="none" stroke="#888"/>)", plot_left, plot_top,
                     plot_bottom, plot_right) +
         svg_text((plot_left + plot_right) / 2, plot_bottom + 37, "middle",
                  escape_markup(x_label)) +
         svg_text(-(plot_top + plot_bottom) / 2, 14, "middle", escape_markup(y_label),
                  R"svg( transform="rotate(-90)")svg");
}

std::string stroke_of(const Series& series) {
  // Once the colours are used up, they come again with dots.
  const bool is_dotted = series.group >= count(plot_colours) && !series.is_bound;
  return fmt::format(R"(fill="none" stroke="{}" stroke-width="1.8"{}{})",
                     plot_colours[series.group % plot_colours.size()],
                     series.is_bound ? R"( stroke-dasharray="6 4")" : "",
                     is_dotted ? R"( stroke-dasharray="2 2")" : "");
}

std::pair<Axis, Axis> axes_of(const Figure& figure, const Vector& xs, const Vector& ys) {
  if (!figure.is_plane)
    return {{xs, figure.log_x, plot_left, plot_right}, {ys, figure.log_y, plot_bottom, plot_top}};
  const auto extent = [](const Vector& values) {
    return std::ranges::max(values) - std::ranges::min(values);
  };
  const double widest =
      std::max(extent(xs) / (plot_right - plot_left), extent(ys) / (plot_bottom - plot_top));
  const double pixels = widest > 0 ? 0.9 / widest : 100;
  return {Axis::to_scale(xs, pixels, plot_left, plot_right),
          Axis::to_scale(ys, pixels, plot_bottom, plot_top)};
}

std::string svg_series(const Series& series, const Axis& x, const Axis& y, bool is_marked) {
  const auto point = [&](int i, const Vector& values) {
    return fmt::format("{:.1f},{:.1f} ", x.position(series.x[i]), y.position(values[i]));
  };
  const char* colour = plot_colours[series.group % plot_colours.size()];
  std::string line;
  std::string band;
  std::string band_return;
  std::string marks;
  for (int i = 0; i < count(series.x); ++i) {
    // A negative value is drawn on the floor of a logarithmic axis, so that the line shows the dip.
    if (!x.can_show(series.x[i]) || !(y.covers(series.y[i]) || series.y[i] < 0)) continue;
    line += point(i, series.y);
    if ((series.x.size() <= 8 || is_marked) && !series.is_bound)
      marks += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="2.6" fill="{}"/>)",
                           x.position(series.x[i]), y.position(series.y[i]), colour);
    if (series.low.empty()) continue;
    band += point(i, series.high);
    band_return.insert(0, point(i, series.low));
  }
  const std::string shade =
      band.empty()
          ? ""
          : fmt::format(
                R"(<polygon points="{0}{1}" fill="{2}" stroke="{2}" stroke-width="5" stroke-linejoin="round" opacity=".25"/>)",
                band, band_return, colour);
  return shade + fmt::format(R"(<polyline points="{}" {}/>)", line, stroke_of(series)) + marks;
}

}  // namespace

std::string figure_svg(const Figure& figure) {
  Vector xs;
  Vector ys;
  std::size_t longest_name = 0;
  for (const Series& series : figure.series) {
    xs.insert(xs.end(), series.x.begin(), series.x.end());
    ys.insert(ys.end(), series.y.begin(), series.y.end());
    longest_name = std::max(longest_name, series.name.size());
  }
  const std::pair<Axis, Axis> axes = axes_of(figure, xs, ys);
  const Axis& x = axes.first;
  const Axis& y = axes.second;
  const int columns = longest_name <= 27 ? 2 : 1;
  const int legend_rows = (count(figure.series) + columns - 1) / columns;
  std::string out = open_svg(plot_bottom + 48 + 17 * legend_rows, figure.title) +
                    svg_frame(y, figure.x_label, figure.y_label);
  for (const auto& [at, label] : x.ticks()) {
    out += fmt::format(R"(<path d="M{:.1f} {}v4" stroke="#888"/>)", at, plot_bottom) +
           svg_text(at, plot_bottom + 19, "middle", label);
  }
  for (int i = 0; i < count(figure.series); ++i) {
    const Series& series = figure.series[i];
    const int row = i / columns;
    const double left = 24 + 228 * (i % columns);
    const double baseline = plot_bottom + 57 + 17 * row;
    const bool hidden = std::ranges::none_of(series.y, [&](double at) { return y.covers(at); });
    const bool negative = std::ranges::any_of(series.y, [](double at) { return at < 0; });
    const char* remark = hidden ? (negative ? " (negative)" : " (off the scale)")
                         : negative && figure.log_y ? " (dips below 0)"
                                                    : "";
    out += svg_series(series, x, y, figure.is_plane) +
           fmt::format(R"(<path d="M{} {}h22" {}/>)", left, baseline - 4, stroke_of(series)) +
           svg_text(left + 28, baseline, "start", escape_markup(series.name + remark));
  }
  return out + "</svg>\n";
}

std::string figure_csv(const Figure& figure) {
  std::string out = "series,x,y,low,high\n";
  for (const Series& series : figure.series) {
    const std::string name = escape_csv(series.name);
    for (int i = 0; i < count(series.x); ++i) {
      out += fmt::format(
          "{},{:.10g},{:.10g},{}\n", name, series.x[i], series.y[i],
          series.low.empty() ? "," : fmt::format("{:.10g},{:.10g}", series.low[i], series.high[i]));
    }
  }
  return out;
}

std::vector<int> ratio_histogram(const Vector& ratios) {
  std::vector<int> counts(14);
  for (const double ratio : ratios)
    ++counts[ratio > tolerance::ceiling(1) ? 13
             : ratio > 1e-6 ? std::min(12, static_cast<int>(2 * std::log10(ratio) + 13))
                            : 0];
  return counts;
}

std::string histogram_svg(const std::vector<int>& counts) {
  const Axis y({counts.begin(), counts.end()}, false, plot_bottom, plot_top);
  const double width = (plot_right - plot_left) / count(counts);
  std::string out = open_svg(plot_bottom + 48, "Spread over the generated cases") +
                    svg_frame(y, "tightness (the first bar holds all lower values)", "cases");
  for (int i = 0; i < count(counts); ++i) {
    const double left = plot_left + i * width;
    const double top = y.position(counts[i]);
    if (counts[i] > 0) {
      out += fmt::format(
          R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}"/>)", left + 1,
          top, width - 2, plot_bottom - top, plot_colours[i + 1 == count(counts) ? 1 : 0]);
    }
    const int exponent = i / 2 - 6;
    if (i % 2 == 1)
      out += svg_text(left, plot_bottom + 19, "middle", i == 13 ? "1" : decade_label(exponent));
  }
  return out + "</svg>\n";
}

}  // namespace segcheck::app
