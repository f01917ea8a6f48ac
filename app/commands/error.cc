#include "commands/commands.h"

#include "output/escape.h"
#include "output/files.h"

namespace segcheck::app {

CommandOutput error_output(const std::string& message) {
  return {Exit::bad_input, "segcheck: " + printable(message) + "\n",
          pretty({{"format", current_format}, {"error", message}})};
}

}  // namespace segcheck::app
