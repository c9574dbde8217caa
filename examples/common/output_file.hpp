// Writing a file whole or not at all.
#pragma once

#include <filesystem>
#include <fstream>
#include <ostream>

namespace files {

/// Writes to a temporary file beside the target, which takes the target's place on commit. Without
/// a commit the target stays as it was. A device or a pipe is written directly. Failures throw
/// std::runtime_error.
class OutputFile {
 public:
  explicit OutputFile(const std::filesystem::path& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  std::ostream& stream() { return stream_; }
  void commit();

 private:
  std::filesystem::path target_;
  std::filesystem::path temporary_;
  std::ofstream stream_;
};

/// Throws now what OutputFile would throw after a long computation. Leaves no trace.
void require_writable(const std::filesystem::path& path);

/// Whether writing to one path would replace what the other names, through any links.
bool is_same_file(const std::filesystem::path& a, const std::filesystem::path& b);

}  // namespace files
