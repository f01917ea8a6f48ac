// Named arrays from .npz and .mat files, and the game that they describe.
#pragma once

#include "input/text.h"

#include <segcheck/game.h>

#include <functional>
#include <map>

namespace segcheck::app {

struct Array {
  std::vector<std::int64_t> shape;
  Vector values;
  /// The first index varies fastest.
  bool fortran_order = false;
};

struct ArrayFile {
  /// Only those of game_array_names().
  std::map<std::string, Array> arrays;
  std::vector<std::string> all_names;
  /// Whether the writer's habit settles that a cube of matrices is indexed by component first.
  bool components_first = true;
};

const std::vector<std::string>& game_array_names();

/// The number of elements. Throws InputError past the limit, so call it before allocating.
std::int64_t checked_elements(const std::vector<std::int64_t>& shape);

/// One .npy member. `read(buffer, size)` gives exactly that many further bytes, or throws.
Array parse_npy(const std::function<void(char*, std::size_t)>& read, std::int64_t total_bytes);
ArrayFile read_npz(const Path& path);
ArrayFile read_mat(const Path& path);

enum class ComponentAxis { detect, first, last };

GameData game_from_arrays(const ArrayFile& file, ComponentAxis axis);

}  // namespace segcheck::app
