// Loaded libraries and call stacks.
#include <dlfcn.h>
#include <link.h>
#include <unwind.h>

#include <algorithm>
#include <cstdlib>

#include "os/linux.h"
#include "os/os.h"
#include "util/text.h"

namespace cdl::os {
namespace {

std::string BuildId(const dl_phdr_info& module, const ElfW(Phdr) & segment) {
  const auto* at = reinterpret_cast<const uint8_t*>(module.dlpi_addr + segment.p_vaddr);
  const uint8_t* end = at + segment.p_memsz;
  while (at + sizeof(ElfW(Nhdr)) <= end) {
    const auto* note = reinterpret_cast<const ElfW(Nhdr)*>(at);
    const uint8_t* data = at + sizeof *note + ((note->n_namesz + 3) & ~3u);
    at = data + ((note->n_descsz + 3) & ~3u);
    if (note->n_type == NT_GNU_BUILD_ID && at <= end) return HexBytes(data, note->n_descsz);
  }
  return "";
}

}  // namespace

std::string LibraryFolder() {
  Dl_info info{};
  if (!dladdr(reinterpret_cast<void*>(&LibraryFolder), &info) || !info.dli_fname) return "";
  const std::string path = info.dli_fname;
  const size_t slash = path.rfind('/');
  if (slash == std::string::npos) return "";
  char folder[4096];
  return realpath(path.substr(0, slash + 1).c_str(), folder) ? folder : "";
}

std::vector<Module> LoadedModules() {
  std::vector<Module> modules;
  const auto add = [](dl_phdr_info* info, size_t, void* list) noexcept {
    try {
      Module module{*info->dlpi_name ? info->dlpi_name : ExecutablePath(), "", info->dlpi_addr, UINT64_MAX,
                    0};
      for (int i = 0; i < info->dlpi_phnum; ++i) {
        const auto& segment = info->dlpi_phdr[i];
        if (segment.p_type == PT_NOTE && module.build_id.empty()) module.build_id = BuildId(*info, segment);
        if (segment.p_type != PT_LOAD) continue;
        module.begin = std::min<uint64_t>(module.begin, module.bias + segment.p_vaddr);
        module.end = std::max<uint64_t>(module.end, module.bias + segment.p_vaddr + segment.p_memsz);
      }
      static_cast<std::vector<Module>*>(list)->push_back(std::move(module));
      return 0;
    } catch (...) {
      return 1;
    }
  };
  dl_iterate_phdr(add, &modules);
  return modules;
}

uint64_t ModuleGeneration() {
  uint64_t generation = 0;
  const auto first = [](dl_phdr_info* info, size_t, void* result) {
    *static_cast<uint64_t*>(result) = info->dlpi_adds;
    return 1;
  };
  dl_iterate_phdr(first, &generation);
  return generation;
}

extern "C" const char __ehdr_start[], _etext[];

size_t CallStack(uint64_t* addresses, size_t capacity) {
  struct Walk {
    uint64_t *next, *end;
  } walk{addresses, addresses + capacity};
  const auto step = [](_Unwind_Context* context, void* state) {
    Walk& at = *static_cast<Walk*>(state);
    const uintptr_t address = _Unwind_GetIP(context);
    const bool ours = address >= uintptr_t(__ehdr_start) && address < uintptr_t(_etext);
    if (address != 0 && !ours) *at.next++ = address;
    return at.next == at.end ? _URC_END_OF_STACK : _URC_NO_REASON;
  };
  _Unwind_Backtrace(step, &walk);
  return size_t(walk.next - addresses);
}

}  // namespace cdl::os
