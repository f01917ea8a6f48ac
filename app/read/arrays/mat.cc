#include "read/arrays/arrays.h"

#include <matio.h>

#include <algorithm>
#include <memory>
#include <mutex>

namespace segcheck::app {
namespace {

/// matio reports some faults through its log alone.
std::string& matio_complaint() {
  static std::string complaint;
  return complaint;
}

template <class T>
Vector widened(const matvar_t& variable, std::int64_t elements) {
  const auto* data = static_cast<const T*>(variable.data);
  return {data, data + elements};
}

void read_data(mat_t* file, matvar_t& variable) {
  matio_complaint().clear();
  if (Mat_VarReadDataAll(file, &variable) != 0 || variable.data == nullptr ||
      !matio_complaint().empty())
    throw InputError("", "is damaged or cut short. " + matio_complaint());
}

Array read_variable(mat_t* file, matvar_t& variable) {
  static const std::map<int, Vector (*)(const matvar_t&, std::int64_t)> readers{
      {MAT_C_DOUBLE, widened<double>},      {MAT_C_SINGLE, widened<float>},
      {MAT_C_INT8, widened<std::int8_t>},   {MAT_C_UINT8, widened<std::uint8_t>},
      {MAT_C_INT16, widened<std::int16_t>}, {MAT_C_UINT16, widened<std::uint16_t>},
      {MAT_C_INT32, widened<std::int32_t>}, {MAT_C_UINT32, widened<std::uint32_t>},
      {MAT_C_INT64, widened<std::int64_t>}, {MAT_C_UINT64, widened<std::uint64_t>}};
  const auto reader = readers.find(variable.class_type);
  if (reader == readers.end() || variable.isComplex != 0 || variable.dims == nullptr)
    throw InputError("", not_real_numbers);
  Array array{{variable.dims, variable.dims + variable.rank}, {}, true};
  const std::int64_t elements = checked_elements(array.shape);
  if (variable.data == nullptr) read_data(file, variable);
  array.values = reader->second(variable, elements);
  return array;
}

bool is_one_struct(const matvar_t& variable) {
  return variable.class_type == MAT_C_STRUCT && variable.dims != nullptr &&
         std::all_of(variable.dims, variable.dims + variable.rank,
                     [](std::size_t n) { return n == 1; });
}

using Variable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

/// `whole` is the variable at the top, whose data is read all at once.
void read_fields(mat_t* file, matvar_t& whole, matvar_t& holder, const std::string& parent,
                 int depth, ArrayFile& result) {
  char* const* names = Mat_VarGetStructFieldnames(&holder);
  for (unsigned i = 0; names != nullptr && i < Mat_VarGetNumberOfFields(&holder); ++i) {
    matvar_t* field = Mat_VarGetStructFieldByIndex(&holder, i, 0);
    if (field == nullptr || names[i] == nullptr) continue;
    if (result.is_wanted(parent, names[i])) {
      result.add(parent, names[i], in_file(parent + names[i], [&] {
                   if (field->data == nullptr) read_data(file, whole);
                   return read_variable(file, *field);
                 }));
    } else if (is_one_struct(*field) && depth < deepest_struct) {
      read_fields(file, whole, *field, parent + names[i] + ".", depth + 1, result);
    }
  }
}

}  // namespace

ArrayFile read_mat(const Path& path) {
  // matio has one log for the whole process, and HDF5 may be built without threads.
  static std::mutex one_reader;
  const std::scoped_lock lock(one_reader);
  ArrayFile result;
  std::string header = first_bytes(path, 116);
  if (!header.starts_with("MATLAB")) header.clear();  // version 4 has none
  // SciPy and hdf5storage write Python's name for the platform, and keep NumPy's axes.
  result.components_first = std::ranges::any_of(
      std::array{"Platform: posix", "Platform: nt", "Platform: CPython"},
      [&](const char* platform) { return header.find(platform) != std::string::npos; });
  if (header.starts_with("MATLAB 7.3")) {
    read_mat_hdf5(path, result);
    return result;
  }
  matio_complaint().clear();
  // The message is const from matio 1.5.27 on.
  Mat_LogInitFunc("segcheck", [](int /*level*/, auto* message) { matio_complaint() = message; });
  const std::unique_ptr<mat_t, int (*)(mat_t*)> file(Mat_Open(path.c_str(), MAT_ACC_RDONLY),
                                                     Mat_Close);
  if (!file)
    throw InputError("",
                     "is not a MATLAB file, or is cut short; in Octave, write it with save -v7");
  const int stored = Mat_GetVersion(file.get()) == MAT_FT_MAT4 ? count_whole_mat4_variables(path)
                                                               : count_whole_mat5_variables(path);
  int seen = 0;
  std::vector<Variable> structs;
  while (Variable variable{Mat_VarReadNextInfo(file.get()), Mat_VarFree}) {
    ++seen;
    const std::string name = variable->name != nullptr ? variable->name : "";
    if (result.is_wanted("", name)) {
      result.add("", name, in_file(name, [&] { return read_variable(file.get(), *variable); }));
    } else if (is_one_struct(*variable) && !name.empty()) {
      structs.push_back(std::move(variable));
    }
  }
  for (const Variable& each : structs)
    read_fields(file.get(), *each, *each, std::string(each->name) + ".", 1, result);
  // matio gives up on a variable in the same way as it reports the end of the file.
  if (seen < stored)
    throw InputError("", "is damaged or cut short: not all of its variables can be read");
  return result;
}

}  // namespace segcheck::app
