// Builds tensor files byte by byte, without the product's writer.
#pragma once

#include <bit>
#include <cstdint>

#include "bdr/sim/io/tensor_file.h"
#include "support/support.h"

namespace bdr::test {

using Shape = std::vector<std::size_t>;

inline std::string sample(const std::string& name) { return source_dir() / "tests/io/data" / name; }

template <typename Item>
std::string bytes_of(const std::vector<Item>& items) {
  return items.empty() ? ""
                       : std::string(reinterpret_cast<const char*>(items.data()),
                                     items.size() * sizeof(Item));
}

inline std::string npy_with_header(const std::string& header, const std::string& data,
                                   char version = 1) {
  return std::string("\x93NUMPY") + version + '\0' +
         bytes_of<std::size_t>({header.size()}).substr(0, version == 1 ? 2 : 4) + header + data;
}

inline std::string npy_file(const std::string& descr, const std::string& shape,
                            const std::string& data, bool fortran = false, char version = 1) {
  return npy_with_header(fmt::format("{{'descr': '{}', 'fortran_order': {}, 'shape': ({}), }}\n",
                                     descr, fortran ? "True" : "False", shape),
                         data, version);
}

inline std::string safetensors_file(const std::string& header, const std::string& data) {
  return bytes_of<std::uint64_t>({header.size()}) + header + data;
}

class TensorFileTest : public testing::Test {
 protected:
  [[nodiscard]] std::string path(const std::string& name) const { return folder_.path() / name; }

  std::string save(const std::string& bytes, const std::string& name = "tensor") {
    write_file(path(name), bytes);
    return path(name);
  }

  Tensor read(const std::string& bytes, const std::string& name = "") {
    return read_tensor(save(bytes) + name, &notes_seen);
  }

  void expect_refused(const std::string& bytes, const std::string& cause,
                      const std::string& name = "") {
    EXPECT_THAT([&] { read(bytes, name); }, refuses_with(cause));
  }

  std::vector<std::string> notes_seen;

 private:
  TempDir folder_;
};

}  // namespace bdr::test
