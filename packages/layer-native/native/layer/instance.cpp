#include "layer/instance.h"

#include <algorithm>
#include <cstdlib>

#include "layer/hooks.h"
#include "util/chain.h"
#include "util/text.h"

namespace cdl {
namespace {

HandleMap<Instance, 6> instances;

// The program's list, and the libraries that the loader opened for those that it did not ask for.
std::vector<std::string> LoadedLayers(const VkInstanceCreateInfo& info) {
  std::vector<std::string> layers(info.ppEnabledLayerNames,
                                  info.ppEnabledLayerNames + info.enabledLayerCount);
  for (const os::Module& module : os::LoadedModules()) {
    const std::string file = module.path.substr(module.path.rfind('/') + 1);
    if (Contains(file, "VkLayer")) layers.push_back(file);
  }
  return layers;
}

void Describe(Instance& instance, const VkInstanceCreateInfo& info) {
  Json json;
  if (const VkApplicationInfo* application = info.pApplicationInfo) {
    json.Text("application", OrEmpty(application->pApplicationName));
    json.Number("applicationVersion", application->applicationVersion);
    json.Text("engine", OrEmpty(application->pEngineName))
        .Number("engineVersion", application->engineVersion);
  }
  json.Number("apiVersion", instance.api_version);
  json.Texts("extensions", Each(info.ppEnabledExtensionNames, info.enabledExtensionCount));
  json.Texts("layers", LoadedLayers(info)).Object("settings");
  for (const auto& [key, value] : instance.settings.effective) json.Text(key.c_str(), value);
  instance.entry = instance.process.journal.Write({Kind::kInstance, 0, Bits(instance.handle)},
                                                  json.EndObject().Finish(), Journal::kEssential);
  for (const auto& [key, value] : instance.settings.annotations) instance.process.Annotate(key, value);
}

// The loader's own table changes once the instance is made, so everything is looked up now.
void LoadFunctions(Instance& instance) {
  const auto find = [&](const char* name) { return instance.next_proc_addr(instance.handle, name); };
#define CDL_LOAD(name) instance.next.name = reinterpret_cast<PFN_vk##name>(find("vk" #name));
  CDL_INSTANCE_FUNCTIONS(CDL_LOAD)
#undef CDL_LOAD
  const auto alias = [&](auto& function, const char* name) {
    function = reinterpret_cast<std::remove_reference_t<decltype(function)>>(find(name));
  };
  if (instance.api_version < VK_API_VERSION_1_1) {
    alias(instance.next.GetPhysicalDeviceProperties2, "vkGetPhysicalDeviceProperties2KHR");
    alias(instance.next.GetPhysicalDeviceExternalBufferProperties,
          "vkGetPhysicalDeviceExternalBufferPropertiesKHR");
    alias(instance.next.GetPhysicalDeviceFeatures2, "vkGetPhysicalDeviceFeatures2KHR");
    alias(instance.next.GetPhysicalDeviceQueueFamilyProperties2,
          "vkGetPhysicalDeviceQueueFamilyProperties2KHR");
  }
  if (instance.api_version < VK_API_VERSION_1_3 || !instance.next.GetPhysicalDeviceToolProperties) {
    alias(instance.next.GetPhysicalDeviceToolProperties, "vkGetPhysicalDeviceToolPropertiesEXT");
  }
}

// The loader implements these, and passes each on to just the drivers that have it.
std::vector<const char*> WithOwnExtensions(const Instance& instance, Span<const char*> asked) {
  std::vector<const char*> names(asked.begin(), asked.end());
  const auto add = [&](const char* name) {
    if (!HasName(asked, name)) names.push_back(name);
  };
  add(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
  if (instance.api_version < VK_API_VERSION_1_1) {
    add(VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME);
    add(VK_KHR_EXTERNAL_MEMORY_CAPABILITIES_EXTENSION_NAME);
  }
  return names;
}

CDL_HOOK(VkResult)
CreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator,
               VkInstance* handle) noexcept {
  auto* link =
      FindLink<VkLayerInstanceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
  if (!link) return VK_ERROR_INITIALIZATION_FAILED;
  SkipOwnLinks(link->u.pLayerInfo);
  const VkLayerInstanceLink below = *link->u.pLayerInfo;
  const auto create =
      reinterpret_cast<PFN_vkCreateInstance>(below.pfnNextGetInstanceProcAddr(nullptr, "vkCreateInstance"));
  if (!create) return VK_ERROR_INITIALIZATION_FAILED;

  std::shared_ptr<Instance> instance;
  std::vector<const char*> extensions;
  const bool prepared = Guard([&] {
    instance = std::make_shared<Instance>(info);
    extensions =
        WithOwnExtensions(*instance, Each(info->ppEnabledExtensionNames, info->enabledExtensionCount));
  });
  if (!prepared) return VK_ERROR_OUT_OF_HOST_MEMORY;

  VkInstanceCreateInfo extended = *info;
  extended.enabledExtensionCount = uint32_t(extensions.size());
  extended.ppEnabledExtensionNames = extensions.data();
  const VkInstance from_loader = *handle;
  link->u.pLayerInfo = below.pNext;
  VkResult result = create(&extended, allocator, handle);
  if (result == VK_ERROR_EXTENSION_NOT_PRESENT && extensions.size() != info->enabledExtensionCount) {
    instance->extended = false;
    *handle = from_loader;
    link->u.pLayerInfo = below.pNext;
    result = create(info, allocator, handle);
  }
  if (result != VK_SUCCESS) return result;

  instance->handle = *handle;
  instance->next_proc_addr = below.pfnNextGetInstanceProcAddr;
  instance->next_physical_device_proc_addr = below.pfnNextGetPhysicalDeviceProcAddr;
  LoadFunctions(*instance);
  if (!Guard([&] { instances.Insert(DispatchKey(*handle), instance.get()); })) {
    instance->next.DestroyInstance(*handle, allocator);
    return VK_ERROR_OUT_OF_HOST_MEMORY;
  }
  instance->self = instance;
  Guard([&] {
    Describe(*instance, *info);
    instance->listener.Start();
  });
  instance->log->SetChainedListening(false);
  return VK_SUCCESS;
}

CDL_HOOK(void) DestroyInstance(VkInstance handle, const VkAllocationCallbacks* allocator) noexcept {
  Instance* found = handle ? FindInstance(handle) : nullptr;
  if (!found) return;
  const std::shared_ptr<Instance> instance = std::move(found->self);
  instance->log->SetChainedListening(true);
  instance->process.Speak(*instance->log);
  Guard([&] { instance->log->Write(kVerbose, "Destroying the instance"); });
  instance->listener.Stop();
  instances.Erase(DispatchKey(handle));
  instance->next.DestroyInstance(handle, allocator);
  instance->log->SetChainedListening(false);
  instance->entry = {};
}

template <auto kCreate, class Info, class Handle>
CDL_HOOK(VkResult)
CreateCallback(VkInstance handle, const Info* info, const VkAllocationCallbacks* allocator,
               Handle* callback) noexcept {
  Instance& instance = *FindInstance(handle);
  const VkResult result = (instance.next.*kCreate)(handle, info, allocator, callback);
  if (result == VK_SUCCESS) Guard([&] { instance.log->Add(*callback, *info); });
  return result;
}

template <auto kDestroy, class Handle>
CDL_HOOK(void)
DestroyCallback(VkInstance handle, Handle callback, const VkAllocationCallbacks* allocator) noexcept {
  Instance& instance = *FindInstance(handle);
  Guard([&] { instance.log->Remove(callback); });
  (instance.next.*kDestroy)(handle, callback, allocator);
}

template <class Function>
PFN_vkVoidFunction Erased(Function function) {
  return reinterpret_cast<PFN_vkVoidFunction>(function);
}

}  // namespace

Instance::Instance(const VkInstanceCreateInfo* info)
    : settings(ReadSettings(info)),
      folder(settings.output_path),
      log(std::make_shared<Log>(settings, info, [this] { return folder.Path(); })),
      process(Process::Start(settings, log)) {
  if (info->pApplicationInfo) api_version = std::max(api_version, info->pApplicationInfo->apiVersion);
  program_enabled_debug_utils = HasName(Each(info->ppEnabledExtensionNames, info->enabledExtensionCount),
                                        VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
  log->Write(kInfo, "Version " CDL_VERSION " enabled.");
  for (const std::string& problem : settings.problems) log->Write(kError, problem);
}

std::vector<VkExtensionProperties> Instance::DeviceExtensions(VkPhysicalDevice physical_device) const {
  uint32_t count = 0;
  if (next.EnumerateDeviceExtensionProperties(physical_device, nullptr, &count, nullptr) < 0) return {};
  std::vector<VkExtensionProperties> extensions(count);
  if (next.EnumerateDeviceExtensionProperties(physical_device, nullptr, &count, extensions.data()) < 0)
    return {};
  extensions.resize(count);
  return extensions;
}

Instance* FindInstance(const void* handle) { return instances.Find(DispatchKey(handle)); }

bool HasExtension(const std::vector<VkExtensionProperties>& extensions, std::string_view name) {
  return std::any_of(extensions.begin(), extensions.end(),
                     [&](const VkExtensionProperties& each) { return name == each.extensionName; });
}

bool HasName(Span<const char*> names, std::string_view name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

PFN_vkVoidFunction InstanceHook(const char* text) {
  using Next = decltype(Instance::next);
  const std::string_view name = text;
  if (name == "vkCreateInstance") return Erased(CreateInstance);
  if (name == "vkDestroyInstance") return Erased(DestroyInstance);
#define CDL_CALLBACK_HOOK(function, hook) \
  if (name == "vk" #function) return Erased(PFN_vk##function(hook<&Next::function>))
  CDL_CALLBACK_HOOK(CreateDebugUtilsMessengerEXT, CreateCallback);
  CDL_CALLBACK_HOOK(DestroyDebugUtilsMessengerEXT, DestroyCallback);
  CDL_CALLBACK_HOOK(CreateDebugReportCallbackEXT, CreateCallback);
  CDL_CALLBACK_HOOK(DestroyDebugReportCallbackEXT, DestroyCallback);
#undef CDL_CALLBACK_HOOK
  return PhysicalDeviceHook(text);
}

}  // namespace cdl
