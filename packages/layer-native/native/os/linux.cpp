#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <unistd.h>
#include <unwind.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <ctime>
#include <system_error>

#include "os/os.h"
#include "util/text.h"

namespace cdl::os {
namespace {

std::string Failure(const std::string& path, int error = errno) {
  return path + ": " + std::generic_category().message(error);
}

std::string ReadStart(const std::string& path) {
  char buffer[4096];
  const int fd = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (fd < 0) return "";
  const ssize_t size = read(fd, buffer, sizeof buffer);
  close(fd);
  return std::string(buffer, size_t(std::max<ssize_t>(size, 0)));
}

// The rest of the line that starts with `key`, without its separator and quotes.
std::string ValueOf(const std::string& text, const std::string& key) {
  const size_t at = ("\n" + text).find("\n" + key);
  if (at == std::string::npos) return "";
  const size_t begin = text.find_first_not_of("\t :\"", at + key.size());
  if (begin == std::string::npos) return "";
  return text.substr(begin, text.find_first_of("\"\n", begin) - begin);
}

// Writing past this limit would kill the program with SIGXFSZ.
bool FitsFileSizeLimit(size_t size) {
  rlimit limit{};
  return getrlimit(RLIMIT_FSIZE, &limit) != 0 || size <= limit.rlim_cur;
}

// Field 22 of /proc/<pid>/stat, which tells a process from a later one with its id.
std::string StartTime(const std::string& pid) {
  const std::string stat = ReadStart("/proc/" + pid + "/stat");
  size_t at = stat.rfind(')');
  for (int field = 2; field < 22 && at != std::string::npos; ++field) at = stat.find(' ', at + 1);
  return at == std::string::npos ? "0" : stat.substr(at + 1, stat.find(' ', at + 1) - at - 1);
}

std::string NamespacePrefix() {
  struct stat info {};
  return std::to_string(stat("/proc/self/ns/pid", &info) == 0 ? info.st_ino : 0) + "-";
}

std::string DefaultJournalFolder() { return "/dev/shm/cdl-" + std::to_string(geteuid()); }

// /dev/shm is everyone's, so another user may have made the folder first.
bool IsOwnFolder(const std::string& path) {
  struct stat info {};
  return lstat(path.c_str(), &info) == 0 && S_ISDIR(info.st_mode) && info.st_uid == geteuid();
}

class LinuxJournalMemory final : public JournalMemory {
 public:
  explicit LinuxJournalMemory(size_t limit) : limit_(limit) {}

  bool MapShared(size_t initial_size) {
    const char* chosen = getenv("CDL_JOURNAL_DIR");
    const bool is_default = !chosen || !*chosen;
    const std::string folder = is_default ? DefaultJournalFolder() : chosen;
    if (!is_default) MakeFolders(folder.substr(0, folder.rfind('/')));
    if (mkdir(folder.c_str(), 0700) != 0 && errno != EEXIST) return Fail(Failure(folder));
    if (is_default && !IsOwnFolder(folder)) return Fail(folder + " belongs to another user");
    path = folder + "/" + NamespacePrefix() + std::to_string(getpid()) + "-" + StartTime("self") + ".journal";
    unlink(path.c_str());  // Left by this process before an exec.
    fd_ = open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (fd_ < 0 || fstat(fd_, &identity_) != 0) return Fail(Failure(path));
    flock(fd_, LOCK_EX | LOCK_NB);
    if (!Reserve(initial_size)) return Fail(Failure(folder));
    return Map(MAP_SHARED) || Fail(Failure(path));
  }

  bool Map(int flags) {
    void* memory = mmap(base, limit_, PROT_READ | PROT_WRITE, flags | MAP_NORESERVE, fd_, 0);
    if (memory != MAP_FAILED) base = static_cast<uint8_t*>(memory);
    return memory != MAP_FAILED;
  }

  // Touching a page that a full tmpfs cannot back raises SIGBUS, so space is taken first.
  bool Reserve(size_t size) override {
    if (path.empty()) return !disowned_;
    errno = EFBIG;
    if (!FitsFileSizeLimit(size) || !StillOurs()) return false;
    do {
      errno = posix_fallocate(fd_, off_t(reserved_), off_t(size - reserved_));
    } while (errno == EINTR);
    if (errno == 0) reserved_ = size;
    return errno == 0;
  }

  void RemoveFile() override {
    if (!path.empty()) unlink(path.c_str());
  }

  void Disown() override {
    if (path.empty()) return;
    // A private mapping of the file would keep its lock, and make a dead parent look alive.
    if (StillOurs()) close(fd_);
    fd_ = -1;
    Map(MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED);
    path.clear();
    disowned_ = true;
  }

 private:
  // A program that closes every descriptor may have given this number to a file of its own.
  bool StillOurs() const {
    struct stat now {};
    return fstat(fd_, &now) == 0 && now.st_ino == identity_.st_ino && now.st_dev == identity_.st_dev;
  }

  bool Fail(std::string why) {
    if (fd_ >= 0) {
      RemoveFile();
      close(fd_);
    }
    fd_ = -1;
    path.clear();
    problem = std::move(why);
    return false;
  }

  const size_t limit_;
  size_t reserved_ = 0;
  int fd_ = -1;
  struct stat identity_ {};
  bool disowned_ = false;
};

// The lock goes with the process. The name covers the instant before the lock is taken.
bool IsAbandoned(const std::string& name, int fd) {
  const std::string prefix = NamespacePrefix();
  if (StartsWith(name, prefix)) {
    const std::string pid = name.substr(prefix.size(), name.find('-', prefix.size()) - prefix.size());
    struct stat info {};
    const bool exists = name == prefix + pid + "-" + StartTime(pid) + ".journal";
    if (exists && fstat(fd, &info) == 0 && info.st_size == 0) return false;
  }
  return flock(fd, LOCK_EX | LOCK_NB) == 0;
}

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

uint32_t ProcessId() { return uint32_t(getpid()); }

uint32_t ThreadId() { return uint32_t(syscall(SYS_gettid)); }

std::string ThreadName() {
  char name[16] = "";
  pthread_getname_np(pthread_self(), name, sizeof name);
  return name;
}

std::string ExecutablePath() {
  char buffer[4096];
  return std::string(buffer, size_t(std::max<ssize_t>(readlink("/proc/self/exe", buffer, sizeof buffer), 0)));
}

std::string LibraryFolder() {
  Dl_info info{};
  if (!dladdr(reinterpret_cast<void*>(&LibraryFolder), &info) || !info.dli_fname) return "";
  const std::string path = info.dli_fname;
  const size_t slash = path.rfind('/');
  if (slash == std::string::npos) return "";
  char folder[4096];
  return realpath(path.substr(0, slash + 1).c_str(), folder) ? folder : "";
}

std::string LocalTime(int64_t epoch_seconds, const char* format) {
  const time_t time = epoch_seconds;
  tm parts{};
  char buffer[64];
  localtime_r(&time, &parts);
  return std::string(buffer, strftime(buffer, sizeof buffer, format, &parts));
}

System DescribeSystem(const std::string& output_path) {
  System system;
  const std::string release = ReadStart("/etc/os-release");
  system.name = ValueOf(release, "NAME=");
  system.version = ValueOf(release, "VERSION_ID=");
  if (utsname names{}; uname(&names) == 0) {
    system.architecture = names.machine;
    system.kernel = names.release;
  }
  system.cpu = ValueOf(ReadStart("/proc/cpuinfo"), "model name");
  system.cpu_count = uint64_t(sysconf(_SC_NPROCESSORS_ONLN));
  system.ram = uint64_t(sysconf(_SC_PHYS_PAGES)) * uint64_t(sysconf(_SC_PAGESIZE));
  if (struct statvfs disk{}; statvfs(output_path.c_str(), &disk) == 0 || statvfs("/", &disk) == 0) {
    system.disk = disk.f_blocks * disk.f_frsize;
    system.available_disk = disk.f_bavail * disk.f_frsize;
  }
  return system;
}

std::unique_ptr<JournalMemory> MapJournal(size_t limit, size_t initial_size) {
  auto memory = std::make_unique<LinuxJournalMemory>(limit);
  if (memory->MapShared(initial_size) || memory->Map(MAP_PRIVATE | MAP_ANONYMOUS)) return memory;
  return nullptr;
}

void SweepJournals(const std::function<bool(const uint8_t*, size_t)>& recover) {
  const std::string path = DefaultJournalFolder();
  const std::unique_ptr<DIR, int (*)(DIR*)> folder(IsOwnFolder(path) ? opendir(path.c_str()) : nullptr,
                                                   closedir);
  while (const dirent* entry = folder ? readdir(folder.get()) : nullptr) {
    if (!EndsWith(entry->d_name, ".journal")) continue;
    const int fd = openat(dirfd(folder.get()), entry->d_name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (fd < 0) continue;
    // No links: another process has just swept it.
    if (struct stat info{}; IsAbandoned(entry->d_name, fd) && fstat(fd, &info) == 0 && info.st_nlink > 0) {
      const auto size = size_t(info.st_size);
      void* base = mmap(nullptr, size, PROT_READ, MAP_SHARED, fd, 0);
      if (base == MAP_FAILED || recover(static_cast<const uint8_t*>(base), size)) {
        unlinkat(dirfd(folder.get()), entry->d_name, 0);
      }
      if (base != MAP_FAILED) munmap(base, size);
    }
    close(fd);
  }
}

bool Overlay(void* target, void* journal_pages, size_t size) {
  if (mremap(journal_pages, 0, size, MREMAP_MAYMOVE | MREMAP_FIXED, target) == target) return true;
  RemoveOverlay(target, size);  // A failed attempt may have unmapped the target.
  return false;
}

void RemoveOverlay(void* target, size_t size) {
  mmap(target, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
}

size_t PageSize() { return size_t(sysconf(_SC_PAGESIZE)); }

std::string MakeFolders(const std::string& path) {
  for (size_t end = 0; end != std::string::npos;) {
    end = path.find('/', end + 1);
    const std::string part = path.substr(0, end);
    if (mkdir(part.c_str(), 0777) != 0 && errno != EEXIST) {
      const int error = errno;
      if (access(part.c_str(), F_OK) != 0) return Failure(part, error);
    }
  }
  return "";
}

std::string MakeNewFolder(const std::string& path, bool* existed) {
  const bool made = mkdir(path.c_str(), 0777) == 0;
  *existed = !made && errno == EEXIST;
  return made ? "" : Failure(path);
}

std::string ReplaceFile(const std::string& path, std::string_view bytes) {
  if (!FitsFileSizeLimit(bytes.size())) return Failure(path, EFBIG);
  const std::string partial = path + ".partial";
  const int fd = open(partial.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (fd < 0) return Failure(path);
  int error = 0;
  while (!bytes.empty() && error == 0) {
    const ssize_t written = write(fd, bytes.data(), bytes.size());
    if (written > 0) bytes.remove_prefix(size_t(written));
    if (written <= 0 && errno != EINTR) error = written < 0 ? errno : EIO;
  }
  if (close(fd) != 0 && error == 0) error = errno;
  if (error == 0 && rename(partial.c_str(), path.c_str()) != 0) error = errno;
  if (error == 0) return "";
  unlink(partial.c_str());
  return Failure(path, error);
}

void RemoveEmptyFolder(const std::string& path) { rmdir(path.c_str()); }

void AppendToFile(const std::string& path, std::string_view bytes) {
  const int fd = open(path.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
  if (fd < 0) return;
  if (struct stat info{}; fstat(fd, &info) == 0 && FitsFileSizeLimit(size_t(info.st_size) + bytes.size())) {
    [[maybe_unused]] const ssize_t written = write(fd, bytes.data(), bytes.size());
  }
  close(fd);
}

bool IsExecutable(const std::string& path) { return access(path.c_str(), X_OK) == 0; }

std::string Run(const std::vector<std::string>& arguments, uint32_t timeout_ms) {
  std::vector<char*> argv, environment;
  for (const std::string& argument : arguments) argv.push_back(const_cast<char*>(argument.c_str()));
  argv.push_back(nullptr);
  // Overlays and sanitizers that were preloaded into the program are not meant for this child.
  for (char** variable = environ; variable && *variable; ++variable) {
    if (!StartsWith(*variable, "LD_PRELOAD=")) environment.push_back(*variable);
  }
  environment.push_back(nullptr);

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  pid_t child = 0;
  const int error = posix_spawnp(&child, argv[0], &files, &attributes, argv.data(), environment.data());
  posix_spawn_file_actions_destroy(&files);
  posix_spawnattr_destroy(&attributes);
  if (error != 0) return Failure(arguments[0], error);

  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(timeout_ms);
  while (std::chrono::steady_clock::now() < deadline) {
    int status = 0;
    const pid_t ended = waitpid(child, &status, WNOHANG);
    if (ended == child) return status == 0 ? "" : arguments[0] + " failed";
    if (ended < 0 && errno == ECHILD) return "";  // The program reaps its children itself.
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  StartThread("cdl reaper", [child] { waitpid(child, nullptr, 0); }).detach();
  return arguments[0] + " is still running";
}

std::thread StartThread(const char* name, std::function<void()> body) {
  struct Blocked {
    sigset_t before;
    Blocked() {
      sigset_t all;
      sigfillset(&all);
      // A fault must still reach the program's crash handler.
      for (int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP, SIGSYS}) sigdelset(&all, fault);
      pthread_sigmask(SIG_BLOCK, &all, &before);
    }
    ~Blocked() { pthread_sigmask(SIG_SETMASK, &before, nullptr); }
  } blocked;
  return std::thread([name, body = std::move(body)] {
    pthread_setname_np(pthread_self(), name);
    body();
  });
}

void OnFork(void (*before)(), void (*in_parent)(), void (*in_child)()) {
  pthread_atfork(before, in_parent, in_child);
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
