#include "record/writer.h"

#include <vulkan/vulkan_core.h>

namespace cdl {

constexpr size_t kLongestString = 65536;
constexpr int kLongestChain = 64;

void Writer::Elements(const void* data, uint64_t count, size_t element_size, size_t stride, CopyTail tail) {
  if (!data || count > kMostElements) return Word(kNull);
  Word(uint32_t(count));
  const auto* first = As<uint8_t>(data);
  if (uint8_t* p = Take(AlignUp(count * element_size, 4))) {
    for (size_t i = 0; i < count; ++i) std::memcpy(p + i * element_size, first + i * stride, element_size);
  }
  for (size_t i = 0; tail && i < count && size <= kMaxRecordSize; ++i) tail(*this, first + i * stride);
}

void Writer::Pointers(const void* data, uint64_t count, size_t element_size, CopyTail tail,
                      const uint8_t* lengths, size_t lengths_stride) {
  if (!data) return Word(kNull);
  Word(uint32_t(count));
  for (size_t i = 0; i < count && size <= kMaxRecordSize; ++i) {
    const uint32_t length = lengths ? Load<uint32_t>(lengths + i * lengths_stride) : 1;
    Elements(As<const void*>(data)[i], length, element_size, element_size, tail);
  }
}

void Writer::String(const void* data) {
  if (!data) return Word(kNull);
  const size_t length = strnlen(As<char>(data), kLongestString);
  uint8_t* p = Take(4 + AlignUp(length, 4));
  if (!p) return;
  Store(p, uint32_t(length));
  std::memcpy(p + 4, data, length);
  text = {As<char>(p + 4), length};
}

void Writer::Chain(const uint8_t* structure) {
  const auto* link = Load<const uint8_t*>(structure + offsetof(VkBaseInStructure, pNext));
  for (int i = 0; link && i < kLongestChain; ++i) {
    const auto type = Load<uint32_t>(link);
    const ChainedType known = FindChainedType(type);
    if (type != kNull) Word(type);
    if (known.size) Bytes(link, known.size);
    if (known.members) known.members(*this, link);
    link = Load<const uint8_t*>(link + offsetof(VkBaseInStructure, pNext));
  }
  Word(kNull);
}

}  // namespace cdl
