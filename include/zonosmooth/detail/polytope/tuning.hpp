// The constants that trade time against width. No bound rests on
// them. They were set on simulated logs of trackers, clocks, motors, thermal chains and random
// systems, at the knee of the curve of time against width.
#pragma once

namespace zonosmooth::detail::polytope::tuning {

/// The most facets that a list keeps if it is renewed at every step. More gain about
/// 1% of width at most on quick systems.
inline constexpr int cap_for_three = 18;
inline constexpr int cap_for_four = 36;

/// A list is renewed once the noise since the last renewal adds up to this share of the set's
/// radius. New facets need some noise to tell them from their parents, so sooner is no tighter.
inline constexpr double noise_between_renewals = 0.6;

/// It is also renewed after so many steps, or so many new facets, which bounds the list's length.
inline constexpr int most_age = 16;
inline constexpr int most_growth = 64;

/// And after a reading that leaves less than this share of the radius: the frame no longer fits.
inline constexpr double deep_cut = 0.2;

/// A list that is renewed every p steps can afford p^this times as many facets.
inline constexpr double cap_exponent = 0.4;

/// Facets are taken in rounds, each down to this share of the last round's depth. That is nearly
/// the greedy order, for about three scans of each facet.
inline constexpr float depth_ratio = 0.5F;

/// A facet that cuts less than this share of the radius is dropped, even if there is room. Such
/// facets cut only corners, and mostly lose under 1% of a hull's width.
inline constexpr float least_depth = 0.035F;

/// The noise along a facet counts as at least this share of the radius. Without a floor, a
/// direction with no noise would take all the room.
inline constexpr float least_noise = 0.0003F;

/// Walls that only touch the set would take up room, so they are drawn this much too wide.
inline constexpr float wall_padding = 1.25F;

/// A set that fills less than this share of the space between its walls gets new ones.
inline constexpr double least_fill = 0.03;

/// A new frame's box comes from the old one, unless it would be over this many radii wide.
inline constexpr double loosest_box = 8;

/// Silhouettes are taken along the largest segments of the noise, and along pairs of the very
/// largest. Those under a share of the largest, or of the set, give facets too shallow to keep.
inline constexpr int most_segments = 5;
inline constexpr int paired_segments = 3;
inline constexpr double least_share_of_largest = 0.01;
inline constexpr double least_segment = 1e-5;

/// Exact sets may have this many faces on average. With more, the windows are about as fast.
inline constexpr int mean_exact_faces = 300;

/// With no more than this, exact sets cost no more than capped ones.
inline constexpr int mean_cheap_faces = 40;

/// The average is judged as if so many steps without faces came first, and one set may have this
/// many times as many. Sets whose faces grow without end pass that within a few dozen steps.
inline constexpr int grace_steps = 16;
inline constexpr int peak_over_mean = 4;

/// Margins go with the radius of the box, so an exact set's box is kept tighter.
inline constexpr double loosest_exact_box = 4;

/// A message's vertices lose this factor of their precision at most. Beyond, they are made again.
inline constexpr double most_stretch = 256;

/// A message that reaches this many widths past the smoothed hull is cut back to the second
/// figure. Each cut costs time, and so does each face that the room between them holds.
inline constexpr double farthest_wall = 0.5;
inline constexpr double nearest_wall = 0.05;

}  // namespace zonosmooth::detail::polytope::tuning
