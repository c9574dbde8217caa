// Checks the library against exact rational arithmetic, and prints a table of counts.
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <functional>
#include <iostream>
#include <map>
#include <string>
#include <vector>

#include "hard_sets.hpp"
#include "judge_sets.hpp"
#include "tally.hpp"

namespace exact {
namespace {

constexpr const char* usage = R"(usage: exact_check [OPTION NUMBER]... [KIND]...
  --sets N      how many sets to draw (0)
  --logs N      how many logs to draw (0)
  --first N     the number of the first case, which is also its seed (0)
  --loose N     fail if more than N bounds in a million are looser than 1e-6 (no limit)
  --verbose 1   name every loose bound
  KIND          run only the cases of these kinds
)";

struct Arguments {
  std::map<std::string, long> numbers{
      {"--sets", 0}, {"--logs", 0}, {"--first", 0}, {"--loose", 1000000}, {"--verbose", 0}};
  std::vector<std::string> kinds;
};

Arguments parse(const std::vector<std::string>& words) {
  Arguments arguments;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (words[i].starts_with("-")) {
      long& number = arguments.numbers.at(words[i]);
      number = std::stol(words.at(++i));
    } else {
      arguments.kinds.push_back(words[i]);
    }
  }
  return arguments;
}

void print_row(std::string_view name, const Tally& tally) {
  std::cout << "| " << name << " | " << tally.cases << " | " << tally.faults;
  for (const long count : tally.bounds) std::cout << " | " << count;
  std::cout << " | " << tally.unrefuted << " of " << tally.refutable << " |" << std::endl;
}

/// Case i is of kind i mod the number of kinds, and the precision changes after each round.
template <class Kinds, class Judge>
Tally run(const std::string& option, const Kinds& kinds, const Arguments& arguments, Judge judge) {
  Tally total;
  const auto first = static_cast<std::size_t>(arguments.numbers.at("--first"));
  const auto end = first + static_cast<std::size_t>(arguments.numbers.at(option));
  if (first == end) return total;
  std::cout << "\n| " << option.substr(2)
            << " | cases | faults | 1e-9 | 1e-6 | 1e-3 | looser | infinite | not refuted |\n"
            << "|---|--:|--:|--:|--:|--:|--:|--:|--:|\n";
  for (std::size_t k = 0; k < kinds.size(); ++k) {
    const std::string name(kinds[k].name);
    if (!arguments.kinds.empty() && std::ranges::count(arguments.kinds, name) == 0) continue;
    Tally tally;
    tally.is_verbose = arguments.numbers.at("--verbose") != 0;
    for (std::size_t i = first; i < end; ++i) {
      if (i % kinds.size() != k) continue;
      const bool is_single = i / kinds.size() % 2 == 1;
      const Precision precision = is_single ? Precision::single : Precision::twice;
      tally.begin(name + " " + std::to_string(i) + (is_single ? " (float)" : " (double)"),
                  precision);
      Draw draw(i, precision);
      try {
        judge(kinds[k], precision, draw, tally);
      } catch (const std::exception& error) {
        tally.require(false, error.what());
      }
    }
    if (tally.cases > 0) print_row(name, tally);
    total += tally;
  }
  print_row("all", total);
  return total;
}

int check(const Arguments& arguments) {
  Tally total = run("--sets", set_kinds(), arguments,
                    [](const SetKind& kind, Precision precision, Draw& draw, Tally& tally) {
                      judge(draw_set(kind, draw), precision, draw, tally);
                    });
  const long loose = total.bounds[2] + total.bounds[3] + total.bounds[4];
  const long all = total.bounds[0] + total.bounds[1] + loose;
  std::cout << '\n' << total.faults << " faults; " << loose << " of " << all << " bounds loose\n";
  const bool is_tight = loose * 1000000 <= arguments.numbers.at("--loose") * all;
  return total.cases > 0 && total.faults == 0 && is_tight ? EXIT_SUCCESS : EXIT_FAILURE;
}

}  // namespace
}  // namespace exact

int main(int argc, char** argv) {
  exact::Arguments arguments;
  try {
    arguments = exact::parse({argv + 1, argv + argc});
  } catch (const std::exception&) {
    std::cerr << exact::usage;
    return 2;
  }
  return exact::check(arguments);
}
