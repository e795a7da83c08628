// A sweep's folder: sweep.json with the plan, and points/ with a file per finished design.
// Every file is written whole or not at all, so a kill at any moment loses no finished work.
#pragma once

#include <optional>
#include <vector>

#include "bdr/support/descriptor.h"
#include "bdr/sweep/measure.h"
#include "bdr/sweep/space.h"

namespace bdr::sweep {

/// The points that one toolchain measured. No other toolchain changes them.
struct Edition {
  int number = 1;  ///< Its points are in points/, or from 2 on in points-NUMBER/.
  Toolchain toolchain;
};

struct Plan {
  Settings settings;
  Conditions conditions;
  Conditions identity;  ///< Meter::identity() of every point in the folder.
  std::vector<UnitConfig> designs;
  std::vector<Edition> editions;  ///< The one that measured last comes first.
  UnitConfig baseline = baseline_design();
};

class PointFiles {
 public:
  explicit PointFiles(fs::path path) : path_(std::move(path)) {}

  [[nodiscard]] const fs::path& path() const { return path_; }
  /// Nothing when the design has not finished, or its file is damaged.
  [[nodiscard]] std::optional<Point> read(const UnitConfig& unit) const;
  [[nodiscard]] bool has(const UnitConfig& unit) const;
  void write(const Point& point) const;
  void remove(const UnitConfig& unit) const;

 private:
  [[nodiscard]] fs::path file_of(const UnitConfig& unit) const;

  fs::path path_;
};

class Folder {
 public:
  explicit Folder(fs::path path) : path_(std::move(path)) {}

  [[nodiscard]] const fs::path& path() const { return path_; }

  /// Creates the folder and keeps other sweeps out while this object lives. Throws InputError when
  /// one is running there, or when files of another origin would be overwritten.
  void claim();

  /// Nothing for a new folder. Throws InputError when the plan is damaged or of a newer version.
  [[nodiscard]] std::optional<Plan> read_plan() const;
  void write_plan(const Plan& plan) const;

  [[nodiscard]] PointFiles points(const Edition& edition) const;

 private:
  fs::path path_;
  std::optional<Descriptor> lock_;
};

/// Throws an InputError that names the first condition in which the two differ.
void require_same(const Folder& folder, const Conditions& stored, const Conditions& own);

/// Lists of designs in a file, such as one for each task of a cluster job.
void write_design_lists(const fs::path& file, const std::vector<std::vector<UnitConfig>>& lists);
std::vector<std::vector<UnitConfig>> read_design_lists(const fs::path& file);

}  // namespace bdr::sweep
