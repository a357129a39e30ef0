// A level of beam search, as in gpusched/backends/reference/beam.py: `rank_children`, then `keep_lowest` of
// selection.cu, then `grow`.
#include "candidates.cuh"
#include "guides.cuh"

constexpr Key SIGN = 1ull << 63;  // flipping it turns a rank into a key that sorts the same way
constexpr Key PRUNED = ~0ull;     // above every such key

// The number and range of the keys of the children that the cutoff leaves. It starts as zeros.
struct KeyStats {
  Key count;
  Key highest;
  Key inverted_lowest;

  DEVICE void add(KeyStats other) {
    count += other.count;
    highest = max(highest, other.highest);
    inverted_lowest = max(inverted_lowest, other.inverted_lowest);
  }
};

// Writes the keys of the children of `count` nodes from `first` on, and adds them to `stats`.
// A thread is a child: `lanes` adjacent threads share a node, whose machines they all read at the same time.
template <class Tree, class Guide>
KERNEL rank_children(Level level, Guide guide, int first, int count, int lanes, Key* keys, KeyStats* stats) {
  const Tree tree(level.table);
  const int per_warp = WARP / lanes;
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

  const auto higher = [](Key one, Key other) { return max(one, other); };
  seen = {Warp::sum(seen.count), Warp::fold(seen.highest, higher), Warp::fold(seen.inverted_lowest, higher)};
  if (Warp::rank() != 0 || seen.count == 0) return;
  atomicAdd(&stats->count, seen.count);
  atomicMax(&stats->highest, seen.highest);
  atomicMax(&stats->inverted_lowest, seen.inverted_lowest);
}

// Makes the `count` children whose numbers are `chosen` the next level. `trail` gets for each of them
// (parent * num_jobs + job) * 2 + side. A thread is first a child, and then a word of a child's free jobs.
template <class Tree>
KERNEL grow(Level level, const int* chosen, int count, Nodes next, int* trail) {
  const Tree tree(level.table);
  const int thread = Warp::in_grid() * WARP + Warp::rank(), threads = Warp::total() * WARP;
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

  const int left = level.num_free - 1, words = (left + 1) / 2;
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
