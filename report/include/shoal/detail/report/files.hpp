#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace shoal::detail::study {

// The text of a UTF-8 file, without a byte-order mark. Throws InvalidInput, naming the file.
std::string read_utf8_file(const std::filesystem::path& path);

// Throws InvalidInput, naming the folder.
void make_folder(const std::filesystem::path& folder);

// Makes the file's folder too. A reader sees the old text or the new, never a part.
void replace_file(const std::filesystem::path& path, std::string_view text);

}  // namespace shoal::detail::study
