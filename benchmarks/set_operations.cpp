// Times operations on sets, each with the query that makes it do all its work, and prints a
// Markdown table. Linked with a second copy of itself that was compiled against other headers, it
// prints the ratios of the two: docs/sets.md has the commands.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <functional>
#include <map>
#include <random>
#include <string>
#include <vector>
#include <zonosmooth/sets/operations.hpp>
#include <zonosmooth/sets/queries.hpp>

#include "uniform.hpp"

namespace set_operations {

using Work = std::function<double()>;
using Row = std::vector<std::vector<Work>>;  // For each kind of set, one for each size.
using Table = std::map<std::string, Row>;

inline Table (*baseline)() = nullptr;

}  // namespace set_operations

namespace {

namespace zs = zonosmooth;
using Set = zs::ConstrainedZonotope<double>;
using Eigen::MatrixXd, Eigen::VectorXd, set_operations::Table, set_operations::Work;

constexpr std::size_t kinds = 4;

MatrixXd rotation(std::mt19937& engine, zs::Index n) {
  MatrixXd Q = uniform(engine, n, n);
  for (zs::Index j = 0; j < n; ++j) {
    for (zs::Index l = 0; l < j; ++l) Q.col(j) -= Q.col(l).dot(Q.col(j)) * Q.col(l);
    Q.col(j).normalize();
  }
  return Q;
}

void add_cases(Table& table, zs::Index n) {
  std::mt19937 engine(static_cast<unsigned>(n));
  const MatrixXd M = rotation(engine, n);
  const MatrixXd C = uniform(engine, n / 2, n);
  const MatrixXd G = uniform(engine, n, 2 * n);
  const MatrixXd A = uniform(engine, n / 2, 2 * n);
  const VectorXd d = uniform(engine, n, 1);
  MatrixXd H = uniform(engine, 4 * n, n);
  H.topRows(2 * n) << M, -M;
  const Set V = Set::box(-VectorXd::Ones(n / 2), VectorXd::Ones(n / 2));
  const Set cube = Set::box(-VectorXd::Ones(n), VectorXd::Ones(n));
  const Set W(G.leftCols(n), d / 10);
  const std::function<Set()> makers[kinds] = {
      [=] { return Set(G, d / 10); }, [=] { return Set(G, d / 10, A, VectorXd::Zero(n / 2)); },
      [=] { return Set::from_halfspaces(H, VectorXd::Ones(4 * n)); },
      [=] { return zs::intersection(Set::unbounded(n), V, C); }};
  for (std::size_t kind = 0; kind < kinds; ++kind) {
    const auto add = [&](const char* name, int steps, const std::function<Set(const Set&)>& step,
                         bool is_cut = false) {
      table[name].resize(kinds);
      table[name][kind].emplace_back([=, make = makers[kind]] {
        Set x = make();
        for (int k = 0; k < steps; ++k) x = step(x);
        if (is_cut) x = zs::intersection(x, cube);
        return zs::support(x, d);
      });
    };
    add("a map, twice", 2, [=](const Set& x) { return M * x; });
    add("a map, 50 times", 50, [=](const Set& x) { return M * x; });
    add("a map, 1,000 times", 1000, [=](const Set& x) { return M * x; });
    add(
        "a map, 50 times, and a cut", 50, [=](const Set& x) { return M * x; }, true);
    add(
        "a map, 1,000 times, and a cut", 1000, [=](const Set& x) { return M * x; }, true);
    add("a map and a sum, 15 times", 15, [=](const Set& x) { return M * x + W; });
    add("a step of a filter, 4 times", 4,
        [=](const Set& x) { return zs::intersection(M * x + W, V, C); });
    add("a step of a filter, 15 times", 15,
        [=](const Set& x) { return zs::intersection(M * x + W, V, C); });
  }
}

Table cases() {
  Table table;
  for (const zs::Index n : {2, 4, 10}) add_cases(table, n);
  return table;
}

}  // namespace

#ifdef BASELINE
static const auto registered = set_operations::baseline = cases;
#else

namespace {

double microseconds(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  [[maybe_unused]] const volatile double result = work();
  return std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start)
      .count();
}

/// The median time, or that of the ratios to the runs of `other` in between.
double measure(const Work& work, const Work* other) {
  constexpr std::size_t runs = 41;
  std::vector<double> values(runs);
  for (double& value : values)
    value = microseconds(work) / (other != nullptr ? microseconds(*other) : 1);
  std::ranges::sort(values);
  return values[runs / 2];
}

}  // namespace

int main() {
  const Table old = set_operations::baseline != nullptr ? set_operations::baseline() : Table();
  std::printf("| %s | zonotope | constrained | half-spaces | unbounded |\n|---|---|---|---|---|\n",
              old.empty() ? "Microseconds" : "Times the baseline");
  for (const auto& [name, row] : cases()) {
    std::printf("| %s |", name.c_str());
    for (std::size_t kind = 0; kind < kinds; ++kind) {
      for (std::size_t size = 0; size < row[kind].size(); ++size) {
        const Work* const other = old.empty() ? nullptr : &old.at(name)[kind][size];
        std::printf("%s %.1f", size > 0 ? "," : "", measure(row[kind][size], other));
      }
      std::printf(" |");
    }
    std::printf("\n");
  }
}
#endif
