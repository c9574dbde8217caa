// The growable array of the solver and the engines.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <new>
#include <type_traits>
#include <utility>

namespace zonosmooth::detail {

/// A small std::vector with signed indices, like Eigen's. The library holds arrays of some thirty
/// types, and for so many std::vector is a large share of every user's compile time.
template <class T>
class Array {
 public:
  Array() = default;
  Array(const Array& other) : Array() { append(other.begin(), other.end()); }
  Array(Array&& other) noexcept { swap(other); }
  Array& operator=(const Array& other) {
    if (this != &other) assign(other.begin(), other.end());
    return *this;
  }
  Array& operator=(Array&& other) noexcept {
    Array(std::move(other)).swap(*this);
    return *this;
  }
  ~Array() {
    if (begin_ == nullptr) return;
    clear();
    if constexpr (is_over_aligned) {
      ::operator delete (begin_, std::align_val_t{alignof(T)});
    } else {
      ::operator delete(begin_);
    }
  }

  [[nodiscard]] int count() const { return static_cast<int>(end_ - begin_); }
  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(end_ - begin_); }
  [[nodiscard]] bool empty() const { return begin_ == end_; }

  T* data() { return begin_; }
  T* begin() { return begin_; }
  T* end() { return end_; }
  T& back() { return *at(end_ - begin_ - 1); }
  T& operator[](std::ptrdiff_t i) { return *at(i); }
  [[nodiscard]] const T* data() const { return begin_; }
  [[nodiscard]] const T* begin() const { return begin_; }
  [[nodiscard]] const T* end() const { return end_; }
  [[nodiscard]] const T& back() const { return *at(end_ - begin_ - 1); }
  const T& operator[](std::ptrdiff_t i) const { return *at(i); }

  /// By value, so that an element of this array may be passed. Returns the new element.
  T& push_back(T value) {
    if (end_ == limit_) grow(end_ - begin_ + 1);
    new (end_) T(std::move(value));
    return *end_++;
  }
  void pop_back() { truncate(end_ - 1); }
  void clear() { truncate(begin_); }

  void reserve(std::ptrdiff_t count) {
    if (count > limit_ - begin_) grow(count);
  }

  /// New elements are value-initialised.
  void resize_to(std::ptrdiff_t count) {
    if (count <= end_ - begin_) return truncate(begin_ + count);
    reserve(count);
    extend_to(count, [](std::ptrdiff_t /*i*/) { return T{}; });
  }

  void fill(std::ptrdiff_t count, T value = {}) {
    clear();
    reserve(count);
    extend_to(count, [&](std::ptrdiff_t /*i*/) { return value; });
  }

  /// The source must not be this array.
  template <class Iterator>
  void append(Iterator first, Iterator last) {
    const std::ptrdiff_t old_count = end_ - begin_;
    reserve(old_count + (last - first));
    extend_to(old_count + (last - first), [&](std::ptrdiff_t i) { return first[i - old_count]; });
  }

  template <class Iterator>
  void assign(Iterator first, Iterator last) {
    clear();
    append(first, last);
  }

  void erase(T* element) { erase(element, element + 1); }
  void erase(T* first, T* last) {
    while (last != end_ && first != last) *first++ = std::move(*last++);
    if (first != last) truncate(first);
  }

  template <class Predicate>
  void erase_if(Predicate is_unwanted) {
    truncate(std::remove_if(begin_, end_, is_unwanted));
  }

  void swap(Array& other) noexcept {
    std::swap(begin_, other.begin_);
    std::swap(end_, other.end_);
    std::swap(limit_, other.limit_);
  }

 private:
  static constexpr bool is_over_aligned = alignof(T) > __STDCPP_DEFAULT_NEW_ALIGNMENT__;

  [[nodiscard]] T* at(std::ptrdiff_t i) const {
#ifdef ZONOSMOOTH_CHECK_INDICES  // For this project's tests.
    if (i < 0 || i >= end_ - begin_) std::abort();
#endif
    return begin_ + i;
  }

  template <class Make>
  void extend_to(std::ptrdiff_t count, Make make) {
    for (std::ptrdiff_t i = end_ - begin_; i < count; ++i) {
      new (begin_ + i) T(make(i));
      if constexpr (!std::is_trivially_copyable_v<T>) ++end_;  // The next may throw.
    }
    end_ = begin_ + count;
  }

  void truncate(T* new_end) {
    for (T* element = new_end; element != end_; ++element) element->~T();
    end_ = new_end;
  }

  [[gnu::noinline]] void grow(std::ptrdiff_t needed) {
    const std::ptrdiff_t room =
        std::max(needed, 2 * (end_ - begin_) + 1 + 64 / std::ptrdiff_t{sizeof(T)});
    Array larger;
    const std::size_t bytes = static_cast<std::size_t>(room) * sizeof(T);
    if constexpr (is_over_aligned) {
      larger.begin_ = static_cast<T*>(::operator new (bytes, std::align_val_t{alignof(T)}));
    } else {
      larger.begin_ = static_cast<T*>(::operator new(bytes));
    }
    larger.end_ = larger.begin_;
    larger.limit_ = larger.begin_ + room;
    larger.extend_to(end_ - begin_, [&](std::ptrdiff_t i) { return std::move(begin_[i]); });
    swap(larger);
  }

  T* begin_ = nullptr;
  T* end_ = nullptr;
  T* limit_ = nullptr;
};

}  // namespace zonosmooth::detail
