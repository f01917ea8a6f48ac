#pragma once

#include "input/json_reader.h"

#include <segcheck/game.h>

namespace segcheck::app {

struct LoadedGame {
  GameData data;
  /// If the game's file holds one.
  std::optional<Vector> x0{};
};

/// Whether the file's name marks it as one of the formats other than JSON.
bool is_game_format(const Path& path);

/// The `game` object of a case: arrays, or a file relative to `folder`.
LoadedGame game_from_json(const Node& game, const Path& folder);

}  // namespace segcheck::app
