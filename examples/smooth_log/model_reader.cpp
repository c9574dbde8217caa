#include "smooth_log/model_reader.hpp"

#include <algorithm>
#include <limits>
#include <optional>

#include "smooth_log/input_error.hpp"
#include "smooth_log/json_reader.hpp"
#include "smooth_log/limits.hpp"
#include "smooth_log/text.hpp"

namespace smooth_log {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using Set = zonosmooth::ConstrainedZonotope<double>;

constexpr double infinity = std::numeric_limits<double>::infinity();

/// A length that a list must have, and what there is one entry for.
struct Size {
  std::size_t count = 0;
  std::string per;
};

void require_size(const JsonValue& list, std::string_view noun, const Size& size) {
  if (list.size() == size.count) return;
  list.reject("has " + counted(list.size(), noun) + ", expected " + std::to_string(size.count) +
              " (one per " + size.per + ')');
}

std::size_t limited_size(const JsonValue& list) {
  if (list.size() <= limits::dimension) return list.size();
  list.reject("is longer than the limit of " + std::to_string(limits::dimension));
}

VectorXd read_vector(const JsonValue& list, const Size& size, std::optional<double> if_null = {}) {
  require_size(list, "number", size);
  VectorXd vector(static_cast<Index>(size.count));
  for (std::size_t i = 0; i < size.count; ++i) {
    vector(static_cast<Index>(i)) = list.at(i).number(if_null);
  }
  return vector;
}

MatrixXd read_matrix(const JsonValue& list, const Size& rows, const Size& columns) {
  // All sizes are checked first, so that a small file cannot ask for much memory.
  require_size(list, "row", rows);
  for (std::size_t i = 0; i < rows.count; ++i) require_size(list.at(i), "number", columns);
  MatrixXd matrix(static_cast<Index>(rows.count), static_cast<Index>(columns.count));
  for (std::size_t i = 0; i < rows.count; ++i) {
    matrix.row(static_cast<Index>(i)) = read_vector(list.at(i), columns);
  }
  return matrix;
}

Set read_box(const JsonValue& set, const Size& dimension) {
  const VectorXd lower = read_vector(set.at("lower"), dimension, -infinity);
  const VectorXd upper = read_vector(set.at("upper"), dimension, infinity);
  for (Index i = 0; i < lower.size(); ++i) {
    if (lower(i) > upper(i))
      set.at("lower").at(static_cast<std::size_t>(i)).reject("is above upper");
  }
  return Set::box(lower, upper);
}

Set read_zonotope(const JsonValue& set, const Size& dimension) {
  const VectorXd c = read_vector(set.at("c"), dimension);
  const JsonValue rows = set.at("G");
  const Size generators{rows.size() == 0 ? 0 : rows.at(0).size(), "column of G"};
  const MatrixXd G = read_matrix(rows, dimension, generators);
  MatrixXd A(0, G.cols());
  VectorXd b;
  if (set.find("A") || set.find("b")) {
    const Size constraints{set.at("A").size(), "row of A"};
    A = read_matrix(set.at("A"), constraints, generators);
    b = read_vector(set.at("b"), constraints);
  }
  const std::optional<JsonValue> radii = set.find("h");
  const VectorXd h = radii ? read_vector(*radii, generators, infinity) : VectorXd::Ones(G.cols());
  for (Index j = 0; j < h.size(); ++j) {
    if (h(j) < 0) radii->at(static_cast<std::size_t>(j)).reject("is negative");
  }
  return {G, c, A, b, h};
}

Set read_set(const JsonValue& set, const Size& dimension) {
  set.allow_keys({"lower", "upper", "G", "c", "A", "b", "h"});
  const bool is_box = set.find("lower") || set.find("upper");
  if (is_box ==
      (set.find("G") || set.find("c") || set.find("A") || set.find("b") || set.find("h"))) {
    set.reject(R"(expected either "lower" and "upper", or "G" and "c")");
  }
  return is_box ? read_box(set, dimension) : read_zonotope(set, dimension);
}

/// Reads a noise's optional gain, which has the given rows, and returns the noise's dimension.
Size read_gain(const JsonValue& root, const std::string& key, const Size& rows, MatrixXd& gain) {
  const std::optional<JsonValue> list = root.find(key);
  if (!list) return {rows.count, rows.per + ", as there is no " + key};
  require_size(*list, "row", rows);
  Size columns{limited_size(list->at(0)), "column of " + key};
  gain = read_matrix(*list, rows, columns);
  return columns;
}

std::string read_name(const JsonValue& value) {
  std::string name(trimmed(value.text()));
  if (name.empty()) value.reject("is empty, expected a name");
  return name;
}

std::vector<std::string> read_names(const JsonValue& list) {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < limited_size(list); ++i) {
    std::string name = read_name(list.at(i));
    if (std::find(names.begin(), names.end(), name) != names.end()) {
      list.reject("has " + in_quotes(name) + " twice");
    }
    names.push_back(std::move(name));
  }
  return names;
}

}  // namespace

ModelFile read_model(std::istream& input, const std::string& name) {
  const JsonValue root = JsonValue::parse(input, name);
  root.allow_keys({"states", "outputs", "inputs", "time", "A", "B", "C", "D", "E", "F", "initial",
                   "process_noise", "measurement_noise", "state_constraint"});
  ModelFile file;
  file.states = read_names(root.at("states"));
  file.columns.outputs = read_names(root.at("outputs"));
  if (const auto list = root.find("inputs")) file.columns.inputs = read_names(*list);
  if (const auto time = root.find("time")) file.columns.time = read_name(*time);

  const Size states{file.states.size(), "state"};
  const Size outputs{file.columns.outputs.size(), "output"};
  const Size inputs{file.columns.inputs.size(), R"(name in "inputs")"};
  if (states.count == 0) root.at("states").reject("is empty, expected at least one name");
  if (outputs.count == 0) root.at("outputs").reject("is empty, expected at least one name");
  if (inputs.count > 0 && !root.find("B") && !root.find("D")) {
    root.at("inputs").reject("would have no effect, as there is neither B nor D");
  }

  zonosmooth::LinearModel<double>& model = file.model;
  model.A = read_matrix(root.at("A"), states, states);
  model.C = read_matrix(root.at("C"), outputs, states);
  if (const auto B = root.find("B")) model.B = read_matrix(*B, states, inputs);
  if (const auto D = root.find("D")) model.D = read_matrix(*D, outputs, inputs);
  const Size disturbances = read_gain(root, "E", states, model.E);
  const Size errors = read_gain(root, "F", outputs, model.F);
  model.process_noise = read_set(root.at("process_noise"), disturbances);
  model.measurement_noise = read_set(root.at("measurement_noise"), errors);
  if (const auto set = root.find("state_constraint"))
    model.state_constraint = read_set(*set, states);
  file.initial = read_set(root.at("initial"), states);
  return file;
}

}  // namespace smooth_log
