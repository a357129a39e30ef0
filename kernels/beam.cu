// A level of beam search, as in gpusched/backends/reference/beam.py: `rank_children`, then `keep_lowest` of
// selection.cu, then `grow`. The sizes stay on the device, so the host queues many levels without waiting.
// Grids are sized for the widest level, and a block that has no work leaves at once.
#include "candidates.cuh"
#include "guides.cuh"
#include "intake.cuh"

constexpr Key SIGN = 1ull << 63;  // flipping it turns a rank into a key that sorts the same way

// Writes the keys of the children of up to `most` nodes from `first` on, and announces them in `intake`.
// A thread is a child: `lanes` adjacent threads share a node, whose machines they all read at the same time.
template <class Tree, class Guide>
KERNEL rank_children(Beam beam, int first, int most, Key* keys, Intake* intake, int* counts) {
  const Level level(beam);
  const int count = max(0, min(most, level.size - first));
  intake->open(first * level.num_free, count * level.num_free, counts);
  int lanes = WARP;
  while (lanes >= 2 * level.num_free) lanes /= 2;
  const int per_warp = WARP / lanes;
  if ((Warp::in_grid() - Warp::in_block()) * per_warp >= count) return;

  const Tree tree(level.table);
  const Guide guide(level);
  KeyStats seen{};
  for (int start = Warp::in_grid() * per_warp; start < count; start += Warp::total() * per_warp) {
    // Lanes beyond the last node repeat its work, so that they can take part in the shuffles.
    const int index = start + Warp::rank() / lanes, node = first + min(index, count - 1);
    const bool writes = index < count;
    const Expansion<Tree> parent{tree, level, node, Warp::rank() % lanes, lanes, level.nodes.values[node]};
    Key* own = row_of(keys, node - first, level.num_free);

    KeyStats alive{};
    Value least_to_come = 0;
    const int side = guide.side(parent);
    guide.rank(parent, side, [&](int slot, Value value, Value rank) {
      const Key key = value < level.cutoff ? rank ^ SIGN : PRUNED;
      if (key != PRUNED) alive.add({1, key, ~key});
      if (writes) own[slot] = key;
      if constexpr (Tree::SUMS)
        least_to_come = tree.rule.combined(least_to_come, tree.rule.step(parent.value, value));
    });
    if constexpr (Tree::SUMS) {  // no job can cost less than it would if it came next
      const auto combined = [&](Value one, Value other) { return tree.rule.combined(one, other); };
      if (combined(parent.value, Warp::fold(least_to_come, combined, lanes)) >= level.cutoff && writes) {
        parent.each_child([&](int slot, int) { own[slot] = PRUNED; });
        alive = {};
      }
    }
    if (writes) seen.add(alive);
    if (writes && parent.member == 0) level.sides[node] = side;
  }
  intake->add(seen);
}

// Makes the children whose numbers are `chosen` the next level, and leaves `intake` ready for that level.
// `children`, [num_jobs], gets how many there were to choose from. `trails`, [num_jobs][width], gets for each
// (parent * num_jobs + job) * 2 + side. A thread is first a child, and then a word of a child's free jobs.
template <class Tree>
KERNEL grow(Beam beam, const int* chosen, Intake* intake, Nodes next, int* children, int* trails, int width) {
  const Level level(beam);
  const int thread = Warp::in_grid() * WARP + Warp::rank(), threads = Warp::total() * WARP;
  const int count = intake->num_kept, left = level.num_free - 1, words = (left + 1) / 2;
  if (thread == 0) {
    *next.extent = {count, level.depth + 1};
    children[level.depth] = static_cast<int>(intake->seen.count);
    intake->seen = {};
  }
  if (thread - Block::rank() >= count * max(1, words)) return;

  const Tree tree(level.table);
  int* trail = row_of(trails, level.depth, width);
  for (int child = thread; child < count; child += threads) {
    const int parent = chosen[child] / level.num_free, side = level.sides[parent];
    const int job = level.job(parent, chosen[child] % level.num_free);
    const auto* before = level.machines<Tree>(level.nodes, parent);
    auto* after = level.machines<Tree>(next, child);
    const auto store = [&](int k, auto end) { after[k] = Tree::with_end(before[k], side, end); };
    next.values[child] = tree.extend(before, level.nodes.values[parent], job, side, store);
    next.ends[child] = level.nodes.ends[parent] | 1 << side;
    trail[child] = (parent * tree.num_jobs + job) * 2 + side;
  }

  for (int index = thread; index < count * words; index += threads) {
    const int child = index / words, word = index % words;
    const int parent = chosen[child] / level.num_free, taken = chosen[child] % level.num_free;
    const auto job_in = [&](int slot) -> unsigned {
      return slot < left ? level.job(parent, slot + (slot >= taken)) : 0;
    };
    row_of(next.free, child, level.words())[word] = job_in(2 * word) | job_in(2 * word + 1) << 16;
  }
}

// Finds the first of the `count` leaves with the lowest value, and follows the trail, [num_jobs][width],
// back from it. `path` gets job * 2 + side for each level, and then the value. One block runs it, and a
// thread is a leaf.
KERNEL trace_best(const Value* values, int count, const int* trail, int width, int num_jobs, Value* path) {
  Candidate best = Candidate::none();
  for (int leaf = Block::rank(); leaf < count; leaf += Block::size())
    best.keep_better({static_cast<Key>(values[leaf]), static_cast<Key>(leaf)});
  best = best_in_block(best);
  if (Block::rank() != 0) return;
  path[num_jobs] = best.rank;
  for (int depth = num_jobs - 1, node = static_cast<int>(best.tie); depth >= 0; depth--) {
    const int entry = row_of(trail, depth, width)[node];
    path[depth] = entry % (2 * num_jobs);
    node = entry / (2 * num_jobs);
  }
}
