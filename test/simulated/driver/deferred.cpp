// Ray-tracing pipelines, whose handles exist only once a deferred operation has been joined.
#include "state.h"

namespace sim {

constexpr char kDeferred[] = "VK_KHR_deferred_host_operations";

static VkResult CreateDeferredOperationKHR(VkDevice device, const VkAllocationCallbacks*,
                                           VkDeferredOperationKHR* out) {
  Locked(device)->objects.Add(out);
  return VK_SUCCESS;
}

static VkResult DeferredOperationJoinKHR(VkDevice handle, VkDeferredOperationKHR operation) {
  Locked device(handle);
  if (const auto work = std::exchange(device->objects.Get(operation, __func__)->work, nullptr)) work();
  return VK_SUCCESS;
}

static VkResult GetDeferredOperationResultKHR(VkDevice device, VkDeferredOperationKHR operation) {
  return Locked(device)->objects.Get(operation, __func__)->work ? VK_NOT_READY : VK_SUCCESS;
}

static VkResult CreateRayTracingPipelinesKHR(VkDevice handle, VkDeferredOperationKHR operation,
                                             VkPipelineCache, uint32_t count,
                                             const VkRayTracingPipelineCreateInfoKHR*,
                                             const VkAllocationCallbacks*, VkPipeline* out) {
  Locked device(handle);
  const auto create = [=] {
    for (VkPipeline& pipeline : std::span(out, count)) Of(handle).objects.Add(&pipeline);
  };
  if (!operation) {
    create();
    return VK_SUCCESS;
  }
  device->objects.Get(operation, __func__)->work = create;
  return VK_OPERATION_DEFERRED_KHR;
}

static const Entries kDeferredEntries{
    ENTRY(CreateDeferredOperationKHR, kDeferred),
    ENTRY_AS(DestroyDeferredOperationKHR, Destroy, kDeferred),
    ENTRY(DeferredOperationJoinKHR, kDeferred),
    ENTRY(GetDeferredOperationResultKHR, kDeferred),
    ENTRY(CreateRayTracingPipelinesKHR, "VK_KHR_ray_tracing_pipeline"),
};

}  // namespace sim
