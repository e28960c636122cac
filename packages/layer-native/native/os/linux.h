// What the Linux files share.
#pragma once

#include <cerrno>
#include <string>

namespace cdl::os {

std::string Failure(const std::string& path, int error = errno);
// The first 4 KB of a file, or "".
std::string ReadHead(const std::string& path);
// Writing past this limit would kill the program with SIGXFSZ.
bool FitsFileSizeLimit(size_t size);

}  // namespace cdl::os
