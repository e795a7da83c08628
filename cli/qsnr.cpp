#include "bdr/sim/qsnr.h"

#include <algorithm>
#include <cmath>

#include "bdr/sim/io/weights.h"
#include "bdr/support/error.h"
#include "bdr/support/table.h"
#include "bdr/support/text.h"
#include "command.h"
#include "json_output.h"

namespace bdr::cli {
namespace {

constexpr const char* kDefaultWindows = "6,8,12,16,20,25,exact";

// JSON has no Inf, and prints both it and NaN as null.
Json decibels_json(std::optional<double> db) { return db ? Json(*db) : Json(); }

std::string decibels_text(std::optional<double> db) {
  if (!db || std::isnan(*db)) return "-";
  return *db == HUGE_VAL ? "exact" : fmt::format("{:.2f}", *db + 0.0);
}

// One format's results, over one tensor or many.
struct FormatFidelity {
  Format format;
  std::vector<UnitConfig> units;  // One for each f to try.
  Qsnr total;
  std::optional<double> bound;
  Json tensors = Json::array();
  Json dots = Json::array();
};

class QsnrCommand : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.required("format", &names_, "Formats to measure; mx9+mx6@2 gives one for each mode");
    arguments.option("--input", &input_,
                     "A tensor, or every weight of a file or a model; each row is a vector");
    arguments.option("--axis", &axis_,
                     "The input's axis that vectors run along (default: -1, the last)");
    arguments.option("--distribution", &samples_.distribution,
                     distribution_names() + " (default: paper, N(0, |N(0,1)|))");
    arguments.option("--vectors", &vectors_, "Random vectors (default: 10000)");
    arguments.option("--length", &length_, "Values per random vector (default: 256)");
    arguments.option("--seed", &samples_.seed,
                     "Seed of the random vectors and of stochastic rounding (default: 1)");
    arguments.scaling_options(&words_, "delayed, and tensor for nvfp4");
    arguments.flag("--dot", &dot_, "Also report the unit's dot-product error as f varies");
    arguments.option(
        "-f", &windows_,
        fmt::format("Values of f to try; implies --dot (default: {})", kDefaultWindows));
    arguments.option("-r", &unit_.r, "Elements per beat; implies --dot");
    arguments.option("--b", &unit_.b, "Format of operand b; implies --dot");
    arguments.option("--align", &unit_.align, "leading-one or exponent; implies --dot");
    arguments.option("--like", &unit_.like, "A GPU, whose tensor core sets r and f; implies --dot");
    arguments.jobs(&jobs_, "Threads");
    arguments.flag("--json", &json_, kJsonHelp);
  }

  int run(const Arguments& arguments) override {
    read_options(arguments);
    if (arguments.given("--input")) {
      measure_file();
    } else {
      measure(make_samples(samples_), "");
    }
    if (json_) {
      print_json(json_report());
    } else {
      print_tables();
    }
    return kExitDone;
  }

 private:
  void read_options(const Arguments& arguments) {
    scaling_ = make_scaling(words_, kQsnrScaling);
    scaling_.seed = samples_.seed;
    if (arguments.given("--input")) {
      const std::string reason = "describes random vectors; drop it or --input";
      arguments.refuse({"--distribution", "--vectors", "--length"}, reason);
      if (scaling_.rounding != ElementRounding::Stochastic) arguments.refuse({"--seed"}, reason);
    }
    if (arguments.given("--axis") && !arguments.given("--input")) {
      throw InputError("--axis picks an axis of a tensor; add --input");
    }
    dot_ |= arguments.any_given({"-f", "-r", "--b", "--align", "--like"});
    samples_.vectors = vectors_;
    samples_.length = length_;
    if (windows_.empty()) windows_.emplace_back(unit_.like.empty() ? kDefaultWindows : "");
    for (const std::string& name : names_) {
      const std::vector<Format> formats = listed_formats(name, unit_);
      for (std::size_t mode = 0; mode < formats.size(); ++mode) {
        FormatFidelity& result = results_.emplace_back();
        result.format = formats[mode];
        if (dot_) result.units = units_for(name, mode);
      }
    }
  }

  // Widths that come to the same unit, as all do for an integer format, are tried once.
  [[nodiscard]] std::vector<UnitConfig> units_for(const std::string& name, std::size_t mode) const {
    std::vector<UnitConfig> units;
    UnitOptions options = unit_;
    for (const std::string& list : windows_) {
      for (const std::string& f : split(list, ',')) {
        options.f = trim(f);
        const UnitConfig unit = make_unit(name, options).mode_units()[mode];
        const auto same = [&](const UnitConfig& other) {
          return other.f == unit.f || (other.is_exact() && unit.is_exact());
        };
        if (std::ranges::none_of(units, same)) units.push_back(unit);
      }
    }
    return units;
  }

  void measure_file() {
    for_each_weight(
        input_, axis_,
        [&](const std::string& name, const Tensor& weight) {
          many_tensors_ = !name.empty();
          measure(weight, name);
        },
        [](const std::string& note) { fmt::print(stderr, "note: {}\n", note); });
    if (results_.front().total.rows == 0) {
      throw InputError("{} has no float other than zero, so no signal; choose another input",
                       quote(input_));
    }
  }

  void measure(const Tensor& tensor, const std::string& name) {
    for (FormatFidelity& result : results_) {
      const Qsnr qsnr = measure_qsnr(result.format, tensor, scaling_, jobs_);
      const std::optional<double> bound =
          qsnr_bound_db(result.format, tensor.columns(), scaling_.rounding);
      result.total += qsnr;
      if (bound) result.bound = std::min(*bound, result.bound.value_or(*bound));
      if (many_tensors_) {
        Json entry = {{"tensor", name}, {"length", tensor.columns()}};
        entry.update(qsnr_json(qsnr, bound));
        result.tensors.push_back(entry);
        add_row(result.format, printable(name), qsnr, bound);
      }
      for (const UnitConfig& unit : result.units) measure_dot(unit, tensor, name, result.dots);
    }
  }

  void measure_dot(const UnitConfig& unit, const Tensor& tensor, const std::string& name,
                   Json& dots) {
    const DotFidelity fidelity = measure_dot_fidelity(unit, tensor, scaling_, jobs_);
    dots.push_back({{"f", unit.f},
                    {"cuts", !unit.is_exact()},
                    {"unit_snr_db", fidelity.unit_db},
                    {"total_snr_db", fidelity.total_db}});
    if (many_tensors_) dots.back()["tensor"] = name;
    dot_table_.rows.push_back({unit.a.name, printable(name),
                               unit.is_exact() ? "exact" : std::to_string(unit.f),
                               decibels_text(fidelity.unit_db), decibels_text(fidelity.total_db)});
  }

  static Json qsnr_json(const Qsnr& qsnr, std::optional<double> bound) {
    return {{"qsnr_db", qsnr.mean_db()},  {"bound_db", decibels_json(bound)},
            {"worst_db", worst_db(qsnr)}, {"pooled_db", qsnr.pooled_db()},
            {"vectors", qsnr.rows},       {"exact_vectors", qsnr.exact_rows}};
  }

  static double worst_db(const Qsnr& qsnr) { return qsnr.rows > 0 ? qsnr.worst_db : std::nan(""); }

  [[nodiscard]] Json json_report() const {
    Json array = Json::array();
    for (const FormatFidelity& result : results_) {
      Json entry = {{"format", result.format.name}};
      entry.update(qsnr_json(result.total, result.bound));
      entry["bits_per_element"] = result.format.bits_per_element();
      entry["scaling"] = scaling_name(effective_scaling(result.format, scaling_));
      entry["rounding"] = rounding_name(scaling_.rounding);
      if (many_tensors_) entry["tensors"] = result.tensors;
      if (dot_) entry["dot"] = result.dots;
      array.push_back(entry);
    }
    return array;
  }

  void add_row(const Format& format, const std::string& tensor, const Qsnr& qsnr,
               std::optional<double> bound) {
    table_.rows.push_back({format.name, tensor, fmt::format("{:.3f}", format.bits_per_element()),
                           std::string(scaling_name(effective_scaling(format, scaling_))),
                           decibels_text(qsnr.mean_db()), decibels_text(worst_db(qsnr)),
                           decibels_text(bound), with_commas(static_cast<double>(qsnr.rows)),
                           with_commas(static_cast<double>(qsnr.exact_rows))});
  }

  // The second column names the tensor, which only matters when there are several.
  void print_table(Table table) const {
    if (!many_tensors_) {
      table.header.erase(table.header.begin() + 1);
      for (std::vector<std::string>& row : table.rows) row.erase(row.begin() + 1);
    }
    fmt::print("{}", table.text());
  }

  void print_tables() {
    for (const FormatFidelity& result : results_) {
      add_row(result.format, "(all)", result.total, result.bound);
    }
    print_table(table_);
    fmt::print(
        "\nQSNR is the mean in dB over the vectors that have an error. "
        "The bound is the paper's Theorem 1.\n");
    if (!dot_) return;
    fmt::print("\n");
    print_table(dot_table_);
    fmt::print("\nSignal-to-noise ratio of dot products: the unit alone, and with quantization.\n");
  }

  std::vector<std::string> names_;
  std::string input_;
  int axis_ = -1;
  SampleOptions samples_;
  std::uint64_t vectors_ = samples_.vectors;
  std::uint64_t length_ = samples_.length;
  ScalingWords words_;
  ScalingOptions scaling_;
  bool dot_ = false;
  std::vector<std::string> windows_;
  UnitOptions unit_;
  int jobs_ = 0;
  bool json_ = false;

  bool many_tensors_ = false;
  std::vector<FormatFidelity> results_;
  Table table_{{"format", "tensor", "bits/element", "scaling", "QSNR dB", "worst dB", "bound dB",
                "vectors", "exact"},
               {}};
  Table dot_table_{{"format", "tensor", "f", "unit dB", "total dB"}, {}};
};

const bool kQsnrRegistered = register_command<QsnrCommand>(
    "qsnr", "Measure numerical fidelity on random vectors or on your tensors",
    "bdr qsnr mx9 mx6 mx4 fp8_e4m3 --dot");

}  // namespace
}  // namespace bdr::cli
