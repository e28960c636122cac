#pragma once

#include <atomic>
#include <cstdint>
#include <new>

#include "util/memory.h"

namespace cdl {

// Finds the layer's state for a handle with no lock. A node never leaves its bucket, so a reader cannot be
// led astray; an emptied node is used again by the next handle that falls there. Vulkan's own rules keep a
// handle from being looked up while it is added or removed.
template <class T, int kBucketBits>
class HandleMap {
 public:
  CDL_INLINE T* Find(uint64_t key) const {
    const Node* node = &buckets_[Bucket(key)];
    do {
      if (CDL_LIKELY(node->key.load(std::memory_order_acquire) == key)) {
        return node->value.load(std::memory_order_relaxed);
      }
      node = node->next.load(std::memory_order_acquire);
    } while (node);
    return nullptr;
  }

  // Throws when memory runs out.
  void Insert(uint64_t key, T* value) {
    Erase(key);
    for (Node* node = &buckets_[Bucket(key)];; node = node->next.load()) {
      if (uint64_t empty = 0; node->key.compare_exchange_strong(empty, key)) return node->value.store(value);
      if (node->next.load()) continue;
      Node *added = new Node, *none = nullptr;
      if (!node->next.compare_exchange_strong(none, added)) delete added;
    }
  }

  void Erase(uint64_t key) {
    for (Node* node = &buckets_[Bucket(key)]; node; node = node->next.load()) {
      if (node->key.load() != key) continue;
      node->value.store(nullptr);
      node->key.store(0);
    }
  }

  // Not a destructor, since the global maps must outlive every thread of the program.
  void FreeNodes() {
    for (Node& bucket : buckets_) {
      for (Node* node = bucket.next.exchange(nullptr); node;) {
        Node* next = node->next.load();
        delete node;
        node = next;
      }
    }
  }

 private:
  struct Node {
    std::atomic<uint64_t> key{0};
    std::atomic<T*> value{nullptr};
    std::atomic<Node*> next{nullptr};
  };

  static uint64_t Bucket(uint64_t key) { return key * 0x9E3779B97F4A7C15 >> (64 - kBucketBits); }

  Node buckets_[size_t(1) << kBucketBits];
};

// What a dispatchable handle shares with its parent and siblings: the loader's table.
inline uint64_t DispatchKey(const void* handle) { return Load<uint64_t>(handle); }

}  // namespace cdl
