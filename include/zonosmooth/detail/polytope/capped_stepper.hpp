// The steps of the recursion with a capped number of facets.
//
// A step that only raises the offsets is valid and cheap. To stay tight, a list must now and then
// be renewed: pruned, and given the facets of its silhouettes along the noise.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>

#include "zonosmooth/detail/polytope/silhouette.hpp"
#include "zonosmooth/detail/polytope/stepper.hpp"

namespace zonosmooth::detail::polytope {

/// When a list of facets is next renewed.
template <class Real>
struct Schedule {
  Likeness<Real> likeness;
  Square<Real> whitening;  ///< Takes the likeness to a unit ball.
  Real noise = 0;          ///< Added since the last renewal, in that measure.
  int age = 0;             ///< In steps since then.
  int length = 0;          ///< Of the list then.
  bool is_due = true;
};

/// A step of the model in the frames of two sets, and those readings that cut the later set's box.
template <class Real>
struct FramedStep {
  StepMap<Real> map;
  Array<Facet<Real>> readings;
};

template <class Real>
class CappedStepper final : public Stepper<Real> {
  using Facets = Array<Facet<Real>>;

 public:
  explicit CappedStepper(StageRows<Real>& rows) : rows_(rows), n_(rows.lp().state_count()) {}

  [[nodiscard]] std::unique_ptr<Stepper<Real>> clone() const override {
    return std::make_unique<CappedStepper>(*this);
  }

  [[gnu::cold]] Outcome start(const StartBox<Real>& box, StatePolytope<Real>& set) override {
    forward_ = {};
    if (!set.assign(box, n_)) return Outcome::failed;
    if (box.is_box) return correct(set, 0);
    const Outcome outcome = prepare(set, -1);  // A zonotope is the image of a frame of no size.
    return outcome == Outcome::done ? advance(set, -1) : outcome;
  }

  /// To be called before a step from another set than the last one made.
  void resume() { forward_ = {}; }

  [[gnu::noinline]] Outcome prepare(StatePolytope<Real>& set, int k) override {
    const Transition<Real>* transition = rows_.arrival(k + 1);
    if (transition == nullptr) return Outcome::failed;
    next_ = {successor(*transition, rows_.log, k, set.frame.centre, n_),
             transition->matrix * set.frame.basis};
    if (!step_.map.assign(*transition, rows_.log, k, set.frame, next_, n_, true)) {
      // The matrix is singular, so the noise has no place in this frame.
      step_.map.generators.clear();
      step_.map.error = Quad<Real>::axis(0);
      forward_.is_due = true;
    }
    const int cap = cap_if_due(step_.map, forward_, set.facets.count());
    is_renewing_ = cap > 0;
    if (!is_renewing_) return Outcome::done;
    lp_.assign(set.facets, nullptr, set.frame.radius);
    Facet<Real> box[2 * most_states];
    fit_.measure(lp_, Square<Real>::identity(n_));
    for (int w = 0; w < 2 * n_; ++w) box[w] = fit_.wall(w);
    fit_.fit(lp_, set.frame.radius);
    if (lp_.is_empty()) return Outcome::empty;
    pruner_.prune(set.facets, fit_, step_.map.generators, cap, true);
    set.facets.assign(box, box + 2 * n_);
    set.facets.append(pruner_.kept().begin(), pruner_.kept().end());
    set.extends_last = false;
    return Outcome::done;
  }

  [[gnu::noinline]] Outcome advance(StatePolytope<Real>& set, int k) override {
    set.is_carried = set.extends_last = !is_renewing_;
    if (is_renewing_ && !renew(set, k)) return Outcome::failed;
    for (Facet<Real>& facet : set.facets) step_.map.widen(facet, facet.normal, 1);
    if (!set.move_to(next_, n_)) return Outcome::failed;
    return correct(set, k + 1);
  }

  /// Of the last `advance`.
  [[nodiscard]] const FramedStep<Real>& last_step() const { return step_; }

  void turn(const StatePolytope<Real>& /*last*/) override {
    message_.clear();
    backward_ = {};
    is_measured_ = false;
  }

  Outcome retreat(const StatePolytope<Real>& later, const Frame<Real>& frame, int k) override {
    const Transition<Real>* transition = rows_.arrival(k + 1);
    if (transition == nullptr || !find_readings(later, k + 1) ||
        !step_.map.assign(*transition, rows_.log, k, frame, later.frame, n_, later.is_carried)) {
      return Outcome::failed;
    }
    return retreat_by(step_, later, frame);
  }

  /// For a caller that goes back over a step many times, and so has kept it.
  [[gnu::noinline]] Outcome retreat_by(const FramedStep<Real>& step,
                                       const StatePolytope<Real>& later, const Frame<Real>& frame) {
    add_readings(step.readings, message_, backward_);
    const int cap = message_.empty() ? 0 : cap_if_due(step.map, backward_, message_.count());
    if (cap > 0 && !renew_message(step.map, later, cap)) return Outcome::empty;
    for (Facet<Real>& facet : message_) {
      step.map.widen(facet, facet.normal, -1);
      if (later.is_carried) continue;
      facet.normal = facet.normal * step.map.matrix;
      facet = normalised(facet, frame.radius);
    }
    backward_.is_due = backward_.is_due || !later.is_carried;  // Its likeness is in the old frame.
    is_measured_ = false;
    is_warm_ = cap == 0;
    return Outcome::done;
  }

  [[gnu::noinline]] Outcome bound(const StatePolytope<Real>& set, bool is_smoothed,
                                  Interval<Real>* hulls) override {
    lp_.assign(set.facets, is_smoothed ? &message_ : nullptr, set.frame.radius);
    fit_.measure(lp_, set.frame.basis, is_smoothed ? is_warm_ : set.is_carried);
    for (int i = 0; i < n_; ++i) {
      hulls[i] = set.hull(i, fit_.wall(2 * i), fit_.wall(2 * i + 1));
      if (lp_.is_empty() || hulls[i].lower > hulls[i].upper) return Outcome::empty;
    }
    is_measured_ = is_smoothed;
    return Outcome::done;
  }

  [[nodiscard]] Real gap(int /*i*/) const override { return infinity<Real>; }

 private:
  bool find_readings(const StatePolytope<Real>& set, int k) {
    const Observation<Real>* observation = rows_.observation(k);
    if (observation == nullptr) return false;
    step_.readings.clear();
    append_readings(*observation, rows_.log, k, set.frame, step_.readings);
    step_.readings.erase_if([&](const Facet<Real>& facet) {
      return facet.offset >= bound_by_box(set.facets, facet.normal, n_, set.frame.radius).offset;
    });
    return true;
  }

  static void add_readings(const Facets& readings, Facets& facets, Schedule<Real>& schedule) {
    const auto& [centre, axes] = schedule.likeness;
    for (const Facet<Real>& facet : readings) {
      facets.push_back(facet);
      const Real room = facet.offset - dot(facet.normal, centre);
      schedule.is_due = schedule.is_due || room < tuning::deep_cut * two_norm(axes * facet.normal);
    }
  }

  Outcome correct(StatePolytope<Real>& set, int k) {
    if (!find_readings(set, k)) return Outcome::failed;
    add_readings(step_.readings, set.facets, forward_);
    return Outcome::done;
  }

  /// Counts a step. Returns how many facets the list may keep, or 0 if it is not due.
  int cap_if_due(const StepMap<Real>& map, Schedule<Real>& schedule, int length) const {
    Real rate = one_norm(absolute(schedule.whitening) * (map.error + map.allowed));
    for (const Quad<Real>& generator : map.generators) {
      rate += two_norm(schedule.whitening * generator);
    }
    schedule.noise += rate;
    ++schedule.age;
    if (!schedule.is_due && schedule.noise < tuning::noise_between_renewals &&
        schedule.age < tuning::most_age && length <= schedule.length + tuning::most_growth) {
      return 0;
    }
    const double period = tuning::noise_between_renewals / static_cast<double>(rate);
    const int cap = n_ == 3 ? tuning::cap_for_three : tuning::cap_for_four;
    if (!(period > 1)) return cap;
    return static_cast<int>(
        cap * std::pow(std::min<double>(period, tuning::most_age), tuning::cap_exponent));
  }

  [[nodiscard]] Square<Real> whitening() const {
    return near_inverse(transposed(fit_.likeness().axes), n_, epsilon<Real>);
  }

  /// False if the smoothed set is proved empty. Only facets that cut near that set are kept.
  bool renew_message(const StepMap<Real>& map, const StatePolytope<Real>& later, int cap) {
    const Real radius = later.frame.radius;
    // The readings that the message has gained since `bound` are in the filtered set too.
    if (!is_measured_) {
      lp_.assign(later.facets, &message_, radius);
      fit_.measure(lp_, Square<Real>::identity(n_));
    }
    fit_.fit(lp_, radius);
    if (lp_.is_empty()) return false;
    pruner_.prune(message_, fit_, map.generators, cap, false);
    message_ = pruner_.kept();
    backward_ = {.likeness = fit_.likeness(), .whitening = whitening(), .is_due = false};
    silhouette_.choose(map, Square<Real>::identity(n_), backward_.whitening);
    silhouette_.append(pruner_, radius, message_);
    backward_.length = message_.count();
    return true;
  }

  /// Moves a pruned set's facets, and those of its silhouettes, into a new frame. Their offsets
  /// still lack what `widen` adds.
  bool renew(StatePolytope<Real>& set, int k) {
    const Transition<Real>& transition = *rows_.arrival(k + 1);
    const Frame<Real>& frame = set.frame;
    const Likeness<Real>& likeness = fit_.likeness();
    const Quad<Real> middle = frame.centre + frame.basis * likeness.centre;
    next_.centre = successor(transition, rows_.log, k, middle, n_);
    const bool is_round = fit_basis(transition, rows_.log, frame, likeness.axes, n_, next_);
    if (!step_.map.assign(transition, rows_.log, k, frame, next_, n_, false)) return false;
    // A singular matrix is taken as this close to a regular one. Half the digits go to that
    // distance, and half to the normals, which are then nearly parallel.
    const Square<Real> back = near_inverse(step_.map.matrix, n_, std::sqrt(epsilon<Real>));
    silhouette_.choose(step_.map, back, whitening());
    fresh_ = pruner_.kept();
    silhouette_.append(pruner_, frame.radius, fresh_);
    moved_.resize_to(2 * n_);
    bound_image<Real>(set, step_.map, n_, is_round ? tuning::loosest_box : -infinity<Real>, lp_,
                      moved_.data());
    if (const Array<int>& chosen = silhouette_.chosen(); n_ == 4 && chosen.count() >= 3) {
      const Quad<Real> normal = orthogonal_to(
          step_.map.segment(chosen[0]), step_.map.segment(chosen[1]), step_.map.segment(chosen[2]));
      if (const Real scale = 1 / one_norm(normal); scale < 0x1p100)
        append_slab(set, scale * normal);
    }
    for (Facet<Real>& facet : fresh_) {
      if (take_image(facet, back, step_.map.matrix, frame.radius)) moved_.push_back(facet);
    }
    set.facets.swap(moved_);
    const Square<Real> identity = Square<Real>::identity(n_);
    forward_ = {{{}, identity}, identity, 0, 0, set.facets.count(), !is_round};
    return true;
  }

  /// The two tight facets along and against a normal of the new frame.
  void append_slab(const StatePolytope<Real>& set, const Quad<Real>& normal) {
    Facet<Real> sides[2];
    lp_.assign(set.facets, nullptr, set.frame.radius);
    lp_.enclose({{normal * step_.map.matrix}}, 1, sides);
    sides[0].normal = normal;
    sides[1].normal = Real{-1} * normal;
    moved_.append(sides, sides + 2);
  }

  StageRows<Real>& rows_;
  int n_;
  FacetLp<Real> lp_{n_};
  EnclosureFit<Real> fit_{n_};
  Pruner<Real> pruner_{n_};
  Silhouette<Real> silhouette_{n_};
  FramedStep<Real> step_;
  Frame<Real> next_;
  Schedule<Real> forward_;
  Schedule<Real> backward_;
  Facets message_;
  Facets fresh_;
  Facets moved_;
  bool is_renewing_ = false;
  bool is_measured_ = false;  ///< Whether lp_ and fit_ hold the smoothed set.
  bool is_warm_ = false;      ///< Whether the message has kept its order since the last hull.
};

}  // namespace zonosmooth::detail::polytope
