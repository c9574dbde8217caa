#include "common/output_file.hpp"

#include <cerrno>
#include <random>
#include <stdexcept>
#include <string>
#include <system_error>

namespace files {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const fs::path& path, std::error_code reason) {
  throw std::runtime_error("cannot write " + path.string() + ": " + reason.message());
}

std::error_code last_error() {
  return {errno == 0 ? EIO : errno, std::generic_category()};
}

bool is_device_or_pipe(const fs::path& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored);
}

fs::path resolved(const fs::path& path) {
  std::error_code error;
  const fs::path result = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? path : result;
}

}  // namespace

OutputFile::OutputFile(const fs::path& path) : target_(path) {
  if (!is_device_or_pipe(path)) {
    target_ = resolved(path);
    // Renaming would get past a file's write protection, so the file itself is tried first.
    std::error_code ignored;
    if (fs::exists(target_, ignored) && !std::ofstream(target_, std::ios::app)) {
      fail(path, last_error());
    }
    temporary_ = target_.parent_path() / (".partial-" + std::to_string(std::random_device()()));
  }
  stream_.open(temporary_.empty() ? target_ : temporary_, std::ios::binary);
  if (!stream_) fail(path, last_error());
}

OutputFile::~OutputFile() {
  stream_.close();
  std::error_code ignored;
  if (!temporary_.empty()) fs::remove(temporary_, ignored);
}

void OutputFile::commit() {
  stream_.close();
  if (!stream_) fail(target_, last_error());
  if (temporary_.empty()) return;
  std::error_code error;
  const fs::file_status old = fs::status(target_, error);
  if (fs::exists(old)) fs::permissions(temporary_, old.permissions(), error);
  fs::rename(temporary_, target_, error);
  if (error) fail(target_, error);
  temporary_.clear();
}

void require_writable(const fs::path& path) {
  // Opening and closing a pipe would end its reader's input.
  if (is_device_or_pipe(path)) return;
  const OutputFile trial(path);
}

bool is_same_file(const fs::path& a, const fs::path& b) {
  if (is_device_or_pipe(a)) return false;
  std::error_code ignored;
  return fs::equivalent(a, b, ignored) || resolved(a) == resolved(b);
}

}  // namespace files
