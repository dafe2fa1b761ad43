// A run's arrays in a back end's memory, by name. Whatever their layout there, the host sees matrices as dense rows.
#pragma once

#include <map>
#include <string>

#include <shoal/detail/backends/backend.hpp>

#include "engine/bytes.hpp"

namespace shoal::detail {

enum class Role {
  state,    // zeroed, one equal part an island, and saved
  scratch,  // undefined at first; saved only in the middle of an iteration
  zeroed,   // scratch that starts at zero
  cache,    // zeroed, never saved, and zeroed again when the state goes back
  unsaved   // zeroed, and never saved: inputs, logs and letters between islands
};

struct Array {
  Address address{};
  Role role = Role::unsaved;
  std::int64_t count = 0;         // of elements, or of a matrix's rows
  std::size_t element_bytes = 0;  // of an element, or of a matrix's cell
  bool is_matrix = false;
  Layout layout{};
};

class Workspace {
 public:
  // A trial workspace only adds up the bytes that it is asked for.
  Workspace(Backend& backend, int dim, bool trial) : backend_(backend), dim_(dim), trial_(trial) {}

  const Array& add(const std::string& name, Role role, std::int64_t count, std::size_t element_bytes, bool is_matrix);
  bool serves_tiles() const { return !backend_.placement().isa.empty(); }
  bool serves_vector_tiles() const { return serves_tiles() && backend_.placement().isa != "scalar"; }
  double bytes() const { return bytes_; }
  const std::map<std::string, Array>& arrays() const { return arrays_; }
  const Array& operator[](const std::string& name) const { return arrays_.at(name); }
  // The array whose memory begins here.
  const Array& at(Address address) const;

  // Elements, or a matrix's rows in its own precision, from `first` on.
  std::size_t item_bytes(const Array& array) const { return array.element_bytes * (array.is_matrix ? dim_ : 1); }
  Bytes read_bytes(const Array& array, std::int64_t first, std::int64_t count) const;
  void write_bytes(const Array& array, std::span<const std::byte> bytes, std::int64_t first = 0);

  template <class T>
  std::vector<T> read(const std::string& name, std::int64_t count = -1) const {
    const Array& array = (*this)[name];
    std::vector<T> elements(count < 0 ? array.count : count);
    if (!elements.empty()) backend_.download(elements.data(), array.address, elements.size() * sizeof(T));
    return elements;
  }
  template <class T>
  void read_into(const Array& array, std::vector<T>& elements) const {
    elements.resize(array.count);
    if (!elements.empty()) backend_.download(elements.data(), array.address, elements.size() * sizeof(T));
  }
  template <class Range>
  void write(const std::string& name, const Range& elements, std::int64_t first = 0) {
    write_bytes((*this)[name], std::as_bytes(std::span(elements)), first);
  }

  // A matrix's rows as doubles, one after another.
  void read_rows(const Array& matrix, std::span<const int> rows, std::vector<double>& coordinates) const;
  void copy_rows(const Array& matrix, std::span<const int> rows, std::span<double> coordinates) const;
  void write_rows(const Array& matrix, std::span<const double> coordinates, std::int64_t first = 0);

 private:
  // The run of cells that holds some rows.
  struct Stretch {
    Address address;
    std::size_t bytes;
  };
  Stretch stretch(const Array& matrix, std::int64_t first, std::int64_t count) const;
  // The stretch itself on a CPU, or else a copy of it in `buffer`.
  const std::byte* view(Stretch stretch, Bytes& buffer) const;

  Backend& backend_;
  int dim_;
  bool trial_;
  double bytes_ = 0;
  std::map<std::string, Array> arrays_;
};

}  // namespace shoal::detail
