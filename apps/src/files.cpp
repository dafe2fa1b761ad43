#include <shoal/apps/files.hpp>

#include <array>
#include <cerrno>
#include <system_error>

#include <shoal/errors.hpp>

namespace shoal::detail {
namespace {

[[noreturn]] void refuse_reading(const std::filesystem::path& path, int error) {
  throw InvalidInput("cannot read " + path.string() + ": " + std::generic_category().message(error));
}

}  // namespace

void CloseFile::operator()(std::FILE* file) const {
  if (file != stdin) std::fclose(file);
}

InputFile open_input(const std::filesystem::path& path) {
  if (path == "-") return InputFile(stdin);
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) refuse_reading(path, EISDIR);
  InputFile file(std::fopen(path.c_str(), "rb"));
  if (!file) refuse_reading(path, errno);
  return file;
}

std::string read_input(const std::filesystem::path& path, const std::string& what, std::size_t max_mebibytes) {
  const InputFile file = open_input(path);
  const auto check_size = [&](std::uintmax_t size) {
    if (size <= max_mebibytes << 20) return;
    throw InvalidInput(path.string() + " is too large: " + what + " may have at most " + std::to_string(max_mebibytes) +
                       " MiB");
  };
  std::string bytes;
  std::error_code no_size;
  if (const auto size = std::filesystem::file_size(path, no_size); !no_size) {
    check_size(size);
    bytes.reserve(size);
  }
  std::array<char, 65536> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    check_size(bytes.size() + count);
    bytes.append(block.data(), count);
  }
  if (std::ferror(file.get()) != 0) refuse_reading(path, errno);
  return bytes;
}

}  // namespace shoal::detail
