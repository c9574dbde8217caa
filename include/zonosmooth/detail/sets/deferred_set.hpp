// A set that is computed when it is first read, from sets that may be waiting too.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "zonosmooth/detail/numeric/array.hpp"
#include "zonosmooth/detail/numeric/ieee_mode.hpp"
#include "zonosmooth/detail/sets/assumed_reach.hpp"
#include "zonosmooth/detail/sets/carried.hpp"
#include "zonosmooth/detail/sets/packed_set.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"

namespace zonosmooth::detail {

/// Several threads may read one. A chain of them is computed and destroyed in a loop, as it can be
/// too long for the stack.
template <class Scalar>
class DeferredSet : public Proxy<Scalar> {
  using Set = ConstrainedZonotope<Scalar>;
  using Pointer = std::shared_ptr<DeferredSet>;

 public:
  explicit DeferredSet(const Set& only) { hold(0, only); }
  DeferredSet(const Set& first, const Set& second) : DeferredSet(first) { hold(1, second); }

  ~DeferredSet() override {
    Array<Pointer> orphans;
    for (hand_over(orphans); !orphans.empty();) {
      const Pointer last = std::move(orphans.back());
      orphans.pop_back();
      const std::lock_guard lock(last->mutex_);  // Orders this after other threads' last use.
      last->hand_over(orphans);
    }
  }

  const Set& set(const Set& given) final {
    if (is_known_) return *set_;
    if (std::unique_ptr<Set> bounded = by_assumed_reach(given, nullptr)) {
      const std::lock_guard lock(mutex_);
      if (!is_known_) settle(std::move(bounded));
    }
    return set();
  }

  std::unique_ptr<Set> for_point(const Set& given, const Vector<Scalar>& point) final {
    return by_assumed_reach(given, &point);
  }

  /// By each operation in turn, on the enclosing sets of its operands.
  const Set& set() {
    Array<Pointer> waiting;
    while (!is_known_) {
      if (Pointer operand = (waiting.empty() ? *this : *waiting.back()).compute()) {
        waiting.push_back(std::move(operand));
      } else if (!waiting.empty()) {
        waiting.pop_back();
      }
    }
    return *set_;
  }

  /// The length of the longest chain of operations up to this one. It takes no account of which
  /// have been computed.
  [[nodiscard]] Index depth() const { return depth_; }

  /// Counts this operation as so many more. Only before the set is shared.
  void weigh(Index more) { depth_ += more; }

  /// Counts anew from here. Only before the set is shared.
  void forget_depth() { depth_ = 1; }

 private:
  /// Takes the enclosing sets of the operands. If there is only one, it is passed twice.
  [[nodiscard]] virtual Set apply(const Set& first, const Set& second) const = 0;

  struct Operand {
    Pointer proxy;
    std::optional<PackedSet<Scalar>> copy;  // Of a set that has no proxy.

    /// Null if there is no such operand. A copy is unpacked into `room`.
    const Set* set(std::optional<Set>& room) const {
      if (copy) return &room.emplace(copy->unpacked());
      return proxy ? proxy->set_.get() : nullptr;
    }

    [[nodiscard]] Index depth() const { return proxy ? proxy->depth() : 0; }
  };

  /// One operation of a chain, and its operand that is no part of the chain, if any.
  struct Link {
    const DeferredSet* operation;
    Pointer before;  // Keeps the link before alive.
    Operand other;
    bool is_second;  // Whether the chain comes in as the second operand.
  };

  void hold(std::size_t place, const Set& set) {
    if (place == 0) first_factors_ = set.generator_count();
    Operand& operand = operands_[place];
    operand.proxy = std::static_pointer_cast<DeferredSet>(carried(set).proxy);
    if (operand.proxy) {
      depth_ = std::max(depth_, operand.proxy->depth() + 1);
    } else {
      operand.copy.emplace(set);
    }
  }

  /// Computes the set and lets go of the operands, or returns one that must be computed first.
  Pointer compute() {
    const std::lock_guard lock(mutex_);
    if (is_known_) return nullptr;
    for (const Operand& operand : operands_) {
      if (operand.proxy && !operand.proxy->is_known_) return operand.proxy;
    }
    const IeeeMode mode;
    std::array<std::optional<Set>, 2> room;
    const Set* const first = operands_[0].set(room[0]);
    const Set* const second = operands_[1].set(room[1]);
    settle(std::make_unique<Set>(apply(*first, second != nullptr ? *second : *first)));
    return nullptr;
  }

  void settle(std::unique_ptr<Set> result) {
    set_ = std::move(result);
    is_known_ = true;
    for (Operand& operand : operands_) {
      operand.proxy = nullptr;
      operand.copy.reset();
    }
  }

  /// Follows the longest chain back to a set without a proxy. Null if part of it has been computed,
  /// if it cuts nothing, or if assumed_reach.hpp proves nothing.
  [[gnu::cold]] std::unique_ptr<Set> by_assumed_reach(const Set& given,
                                                      const Vector<Scalar>* point) {
    const IeeeMode mode;
    std::vector<Link> chain;
    std::optional<Set> start;
    Index offset = 0;
    for (DeferredSet* node = this; !start; node = chain.back().before.get()) {
      const std::lock_guard lock(node->mutex_);
      if (node->is_known_) return nullptr;
      const auto& [first, second] = node->operands_;
      const bool is_second = second.depth() > first.depth();
      const Operand& operand = is_second ? second : first;
      chain.push_back({node, operand.proxy, is_second ? first : second, is_second});
      offset += is_second ? node->first_factors_ : 0;
      if (operand.copy) start = operand.copy->unpacked();
    }
    const bool is_cut = point != nullptr || given.constraint_count() > start->constraint_count();
    if (!is_cut || carried(*start).shared_reach) return nullptr;

    const auto replay = [&](Set& x) {
      for (auto link = chain.rbegin(); link != chain.rend(); ++link) {
        if (!vast_generators(x).empty()) return false;
        if (link->other.proxy) link->other.proxy->set();
        std::optional<Set> room;
        const Set* const other = link->other.set(room);
        x = link->is_second ? link->operation->apply(*other, x)
                            : link->operation->apply(x, other != nullptr ? *other : x);
      }
      return true;
    };
    std::optional<Set> bounded = with_assumed_reach<Scalar>(given, std::move(*start), offset,
                                                            std::ssize(chain), point, replay);
    return bounded ? std::make_unique<Set>(std::move(*bounded)) : nullptr;
  }

  /// Lets go of the operands, and lists those that nothing else holds.
  void hand_over(Array<Pointer>& orphans) {
    for (Operand& operand : operands_) {
      Pointer proxy = std::move(operand.proxy);
      if (proxy.use_count() == 1) orphans.push_back(std::move(proxy));
    }
  }

  std::mutex mutex_;  // Guards the next two until is_known_, after which they are constant.
  std::array<Operand, 2> operands_;
  std::unique_ptr<const Set> set_;
  std::atomic<bool> is_known_ = false;
  Index depth_ = 1;
  Index first_factors_ = 0;  // How many the first operand has.
};

template <class Scalar, class Recipe>
class DeferredResult final : public DeferredSet<Scalar> {
  using Set = ConstrainedZonotope<Scalar>;

 public:
  template <class... Sets>
  explicit DeferredResult(Recipe&& recipe, const Sets&... operands)
      : DeferredSet<Scalar>(operands...), recipe_(std::move(recipe)) {}

 private:
  [[nodiscard]] Set apply(const Set& first, const Set& second) const override {
    return recipe_(first, second);
  }

  Recipe recipe_;
};

}  // namespace zonosmooth::detail
