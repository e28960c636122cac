// A shader that never ends, in the places where that is hardest to find.
#include <cstdio>

#include "graphics.h"
#include "program.h"

using namespace example;

// Bloom in five levels of eight dispatches. The sixth dispatch of level 3 is the bad one.
static void recordBloom(Gpu& gpu, const Blur& blur, VkCommandBuffer commands) {
  gpu.beginLabel(commands, "post-processing");
  for (uint32_t level = 0; level < 5; level++) {
    char label[32];
    std::snprintf(label, sizeof label, "bloom level %u", level);
    gpu.beginLabel(commands, label);
    for (uint32_t pass = 0; pass < 8; pass++) {
      if (level == 3 && pass == 5) {
        blur.dispatchEndless(commands);
      } else {
        blur.dispatch(commands, 1 + pass);
      }
    }
    gpu.endLabel(commands);
  }
  gpu.endLabel(commands);
}

static void amongDozens() {
  Gpu gpu;
  Blur blur(gpu);
  VkCommandBuffer commands = gpu.begin("frame");
  blur.bind(commands);
  recordBloom(gpu, blur, commands);
  gpu.finish(commands);
}

static void inSecondary() {
  Gpu gpu;
  Blur sharpen(gpu, "sharpen");
  Blur blur(gpu);
  VkCommandBuffer workers[] = {gpu.beginSecondary("worker 0"), gpu.beginSecondary("worker 1"),
                               gpu.beginSecondary("worker 2")};
  for (VkCommandBuffer worker : workers) {
    sharpen.bind(worker);
    sharpen.dispatch(worker);
  }
  blur.bind(workers[1]);
  recordBloom(gpu, blur, workers[1]);
  for (VkCommandBuffer worker : workers) CHECK(vkEndCommandBuffer(worker));

  VkCommandBuffer commands = gpu.begin("frame");
  gpu.beginLabel(commands, "workers");
  vkCmdExecuteCommands(commands, 3, workers);
  gpu.endLabel(commands);
  gpu.finish(commands);
}

static void afterManyCommands() {
  Gpu gpu;
  Blur blur(gpu);
  VkCommandBuffer commands = gpu.begin("frame");
  blur.bind(commands);
  // Each hundred commands are 97 of state, and the three of a dispatch.
  for (long hundreds = number("--commands", 70000) / 100; hundreds > 0; hundreds--) {
    for (uint32_t i = 0; i < 97; i++)
      vkCmdPushConstants(commands, blur.layout.pipeline, VK_SHADER_STAGE_ALL, 8, 4, &i);
    blur.dispatch(commands);
  }
  recordBloom(gpu, blur, commands);
  gpu.finish(commands);
}

// An endless loop whose size comes from a buffer: harmless while that holds zeros.
static void recordIndirect(Gpu& gpu, const Blur& blur, VkCommandBuffer commands, const Buffer& size) {
  blur.bind(commands);
  blur.dispatch(commands);
  gpu.beginLabel(commands, "particles");
  vkCmdPushConstants(commands, blur.layout.pipeline, VK_SHADER_STAGE_ALL, 0, sizeof kEndlessLoop,
                     &kEndlessLoop);
  vkCmdDispatchIndirect(commands, size.handle, 0);
  barrier(commands);
  gpu.endLabel(commands);
  blur.dispatch(commands);
  CHECK(vkEndCommandBuffer(commands));
}

static void recordGrowth(VkCommandBuffer commands, const Buffer& size) {
  const VkDispatchIndirectCommand huge{4242, 1024, 1};
  vkCmdUpdateBuffer(commands, size.handle, 0, sizeof huge, &huge);
  barrier(commands);
}

static void onLaterSubmission() {
  Gpu gpu;
  Blur blur(gpu);
  Buffer size = gpu.buffer("particle count", 16);
  VkCommandBuffer commands = gpu.begin("frame");
  recordIndirect(gpu, blur, commands, size);
  for (int frame = 0; frame < 3; frame++) gpu.submitAndWait(commands);
  *reinterpret_cast<VkDispatchIndirectCommand*>(size.words) = {4242, 1024, 1};
  gpu.submitAndWait(commands);
}

static void submittedThreeTimesAtOnce() {
  Gpu gpu;
  Blur blur(gpu);
  Buffer size = gpu.buffer("particle count", 16);
  VkCommandBuffer shared = gpu.begin("shared", VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT);
  recordIndirect(gpu, blur, shared, size);
  VkCommandBuffer grow = gpu.begin("grow");
  recordGrowth(grow, size);
  CHECK(vkEndCommandBuffer(grow));

  for (const char* view : {"left eye", "right eye", "mirror"}) {
    gpu.beginLabel(gpu.queue, view);
    gpu.submit(shared);
    gpu.endLabel(gpu.queue);
    if (view[0] == 'l') gpu.submit(grow);
  }
  CHECK(vkQueueWaitIdle(gpu.queue));
}

static void executedThreeTimes() {
  Gpu gpu;
  Blur blur(gpu);
  Buffer size = gpu.buffer("particle count", 16);
  VkCommandBuffer shared = gpu.beginSecondary("shared", VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT);
  recordIndirect(gpu, blur, shared, size);

  VkCommandBuffer commands = gpu.begin("frame");
  for (const char* view : {"left eye", "right eye", "mirror"}) {
    gpu.beginLabel(commands, view);
    vkCmdExecuteCommands(commands, 1, &shared);
    gpu.endLabel(commands);
    if (view[0] == 'l') recordGrowth(commands, size);
  }
  gpu.finish(commands);
}

static void underOuterLabels() {
  Gpu gpu;
  Blur blur(gpu);
  gpu.beginLabel(gpu.queue, "frame 7");
  VkCommandBuffer opening = gpu.begin("opening");
  gpu.beginLabel(opening, "uploads");
  gpu.endLabel(opening);
  gpu.beginLabel(opening, "main view");
  gpu.finish(opening);
  vkFreeCommandBuffers(gpu.device, gpu.pool, 1, &opening);

  VkCommandBuffer commands = gpu.begin("frame");
  blur.bind(commands);
  recordBloom(gpu, blur, commands);
  // Ending a label of an earlier command buffer is valid, but crashes some versions of lavapipe.
  if (flag("--close-labels")) gpu.endLabel(commands);
  gpu.finish(commands);
}

static void inDraw() {
  Gpu gpu;
  Blur blur(gpu);
  Scene scene(gpu);
  VkPipeline pipeline = scene.createPipeline("shade");
  // The first frame is sound. In the second, draw 12 of the second of three passes is not.
  for (bool broken : {false, true}) {
    VkCommandBuffer commands = gpu.begin(broken ? "frame" : "warm-up");
    blur.bind(commands);
    scene.bind(commands, pipeline);
    uint32_t first = 0;
    for (const char* pass : {"shadows", "opaque", "overlay"}) {
      blur.dispatch(commands);
      gpu.beginLabel(commands, pass);
      scene.beginRendering(commands);
      for (uint32_t index = first; index < first + 4; index++) {
        if (broken && index == 12) {
          scene.drawEndless(commands, index);
        } else {
          scene.draw(commands, index);
        }
      }
      vkCmdEndRendering(commands);
      gpu.endLabel(commands);
      first += 10;
    }
    barrier(commands);
    gpu.finish(commands);
  }
}

static void inSuspendedPass() {
  Gpu gpu;
  Scene scene(gpu);
  VkPipeline pipeline = scene.createPipeline("shade");
  for (bool broken : {false, true}) {
    VkCommandBuffer parts[] = {gpu.begin(broken ? "first" : "warm-up"), gpu.begin("middle"),
                               gpu.begin("last")};
    for (uint32_t i = 0; i < 3; i++) {
      scene.beginRendering(
          parts[i], (i > 0 ? VK_RENDERING_RESUMING_BIT : 0) | (i < 2 ? VK_RENDERING_SUSPENDING_BIT : 0));
      scene.bind(parts[i], pipeline);
      (scene.*(broken && i == 1 ? &Scene::drawEndless : &Scene::draw))(parts[i], i);
      vkCmdEndRendering(parts[i]);
      CHECK(vkEndCommandBuffer(parts[i]));
    }
    VkSubmitInfo info{
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 3, .pCommandBuffers = parts};
    CHECK(vkQueueSubmit(gpu.queue, 1, &info, VK_NULL_HANDLE));
    CHECK(vkQueueWaitIdle(gpu.queue));
  }
}

static void onSecondDevice() {
  Gpu healthy({.application = "editor"});
  Blur preview(healthy, "preview");
  amongDozens();
}

static void withOddNames() {
  const char* name = option("--name", "\"quoted\": [it's] <b>#1</b>\n\x1b[31mсвет 光");
  Gpu gpu({.application = name});
  Blur blur(gpu, name);
  gpu.name(VK_OBJECT_TYPE_QUEUE, gpu.queue, name);
  gpu.name(VK_OBJECT_TYPE_DESCRIPTOR_SET, blur.set, name);
  gpu.beginLabel(gpu.queue, name);
  VkCommandBuffer commands = gpu.begin(name);
  blur.bind(commands);
  gpu.beginLabel(commands, name);
  blur.dispatchEndless(commands);
  gpu.endLabel(commands);
  gpu.finish(commands);
}

int main(int argc, char** argv) {
  return runScenario(
      argc, argv,
      {{"dispatch", "one endless dispatch among dozens of quick ones", amongDozens},
       {"secondary", "the same in the second of three secondary command buffers", inSecondary},
       {"long-buffer", "the same after 70,000 other commands [--commands N]", afterManyCommands},
       {"outer-labels", "the same under labels of the queue and of an earlier submission [--close-labels]",
        underOuterLabels},
       {"second-device", "the same on the second of two instances and devices", onSecondDevice},
       {"resubmitted", "a command buffer that runs well three times first", onLaterSubmission},
       {"shared-primary", "the second of three submissions of one command buffer, all in flight",
        submittedThreeTimesAtOnce},
       {"shared-secondary", "the second of three executions of one secondary command buffer",
        executedThreeTimes},
       {"draw", "an endless draw in the second of three render passes", inDraw},
       {"suspended", "an endless draw in a render pass that spans three command buffers", inSuspendedPass},
       {"odd-names", "names that are hard to print [--name TEXT]", withOddNames}});
}
