"""What the host believes about the kernels' types is what the C++ compiler sees."""

import pytest

from gpusched.backends.beams import WHOLE_SHARE
from gpusched.backends.cuda.beam.tree import tree_of
from gpusched.backends.cuda.device import kernels
from gpusched.backends.cuda.device.kernels import STRUCTS, dtype_of, source_of
from gpusched.backends.cuda.launch.layout import WholeLayout, lay_out
from gpusched.backends.interface import DESCENT_MOVES, DESCENT_PASSES, THRESHOLDS, Crossover, Move
from gpusched.backends.ranks import BLEND_BITS, KEY_RANGE, MOST_BLEND
from gpusched.backends.reference import heat_bath
from gpusched.model.problem import make_problem
from gpusched.model.variant import Capability
from gpusched.support.resources import shipped
from gpusched.variants.blocking.cuda import RULES
from gpusched.variants.hybrid.cuda import DECODER_NUMBERS, WORD_BITS
from gpusched.variants.hybrid.samples import sample_hybrid
from gpusched.variants.no_wait.cuda import NoWaitLayout
from gpusched.variants.no_wait.samples import sample_no_wait
from gpusched.variants.permutation.cuda import RULE_BITS
from gpusched.variants.permutation.samples import sample_problem
from gpusched.variants.setups.cuda import HEADER, SetupsLayout
from gpusched.variants.uncertain.cuda import SCENARIO_STRIP, ScenarioLayout
from gpusched.variants.uncertain.samples import sample_scenarios
from gpusched.variants.uncertain.variant import RiskMeasure
from tests.cuda import emulator
from tests.cuda.binaries import SHOPLESS_KERNELS, beam_kernels, shop_kernels
from tests.cuda.tools import GXX, require_tools, run_compiler
from tests.shops import random_shop

pytestmark = pytest.mark.slow

require_tools()

FILES = sorted(path.relative_to(shipped("kernels")).as_posix() for path in shipped("kernels").rglob("*.cu*"))


def require_true(claims):
    assertions = "".join(f"static_assert({claim});\n" for claim in claims)
    command = [*GXX, "-fsyntax-only", "-include", str(emulator.HERE / "device.h"), "-xc++", "-"]
    run_compiler(command, source_of(FILES) + assertions)


def test_a_false_claim_is_noticed():
    with pytest.raises(AssertionError, match="static assertion failed"):
        require_true(["sizeof(Share) == 16"])


def every_kernel():
    problem = sample_problem("makespan", 3, 3)
    every = [*SHOPLESS_KERNELS, *shop_kernels(lay_out(problem), True), *beam_kernels(tree_of(problem), True)]
    return every + shop_kernels(lay_out(sample_scenarios("makespan", 3, 3, 3, RiskMeasure.SUM)), False)


def structs_within(kinds):
    """The structs that these types are, point to or hold."""
    for kind in kinds:
        if (name := kind.removeprefix("const ").removesuffix("*")) in STRUCTS:
            yield name
            yield from structs_within(STRUCTS[name].values())


def test_kernels_take_the_declared_parameters():
    every = every_kernel()
    assert {kernel.name for kernel in every} == set(kernels.KERNELS)
    require_true(
        f"__is_same(decltype({kernel.expression}), void({', '.join(kernel.parameters().values())}))"
        for kernel in every
    )


def test_structs_are_laid_out_as_their_records():
    kinds = [kind for kernel in every_kernel() for kind in kernel.parameters().values()]
    structs = set(
        structs_within(["LineHeader", *kinds, *(layout.struct for layout in WholeLayout.__subclasses__())])
    )
    assert {"Batch", "Progress", "RiskMeasure", NoWaitLayout.struct, ScenarioLayout.struct} <= structs
    claims = [f"sizeof({struct}) == {dtype_of(struct).itemsize}" for struct in structs]
    for struct in structs:
        # A structured binding compiles only if it names every member, even one that lies in the padding.
        members = ", ".join(STRUCTS[struct])
        claims.append(f"[]({struct} all) {{ auto [{members}] = all; return true; }}({{}})")
        for name, kind in STRUCTS[struct].items():
            claims.append(f"__is_same(decltype({struct}::{name}), {kind})")
            claims.append(f"__builtin_offsetof({struct}, {name}) == {dtype_of(struct).fields[name][1]}")
    require_true(claims)


def test_the_rules_are_laid_out_as_their_header():
    rules = f"{lay_out(sample_problem('makespan', 3, 3, no_idle=True)).shop(True)}::Rules"
    offsets = (f"__builtin_offsetof({rules}, {name}) == {HEADER.fields[name][1]}" for name in HEADER.names)
    require_true([f"sizeof({rules}) == {HEADER.itemsize}", *offsets])


@pytest.mark.parametrize(("machines", "longest"), [(3, 99), (35, 999), (256, 2**40)])
def test_a_blocking_shop_is_laid_out_as_its_header(machines, longest):
    shop = random_shop(0, 3, machines, longest=longest, blocking="all", setups=True)
    layout = lay_out(make_problem(shop, "makespan"))
    sizes = {"Rules": RULES.itemsize, "Front": layout.front_bytes, "Setups": layout.setups.strides[2]}
    claims = [f"sizeof({layout.shop(True)}::{name}) == {size}" for name, size in sizes.items()]
    offset = f"__builtin_offsetof({layout.shop(True)}::Rules, num_rows) == {RULES.fields['num_rows'][1]}"
    require_true([*claims, offset])


def test_a_chained_front_has_the_size_that_the_host_allocates():
    layouts = (lay_out(sample_no_wait(3, 3, chained=True, unit=unit)) for unit in (1, 2**32))
    require_true(f"sizeof({layout.shop(False)}::Front) == {layout.front_bytes}" for layout in layouts)


def test_a_hybrid_shop_has_the_sizes_and_constants_that_the_host_assumes():
    layouts = [
        lay_out(sample_hybrid("makespan", 3, [m], unit=unit)) for m in (1, 3, 4) for unit in (1, 2**32)
    ]
    claims = [f"sizeof({layout.shop(False)}::Front) == {layout.front_bytes}" for layout in layouts]
    claims += [f"{name.upper()} == {number}" for name, number in DECODER_NUMBERS.items()]
    stages = lay_out(sample_hybrid("makespan", 3, [1, 1], decoder="arrival")).shop(False)
    require_true([*claims, f"{stages}::WORD_BITS == {WORD_BITS}"])


def test_constants_agree():
    numbers = {
        **Move.__members__,
        **Crossover.__members__,
        **RiskMeasure.__members__,
        "WARP": kernels.WARP,
        "MAX_WARPS": kernels.MAX_WARPS,
        "SCENARIO_STRIP": SCENARIO_STRIP,
        "RULE_BITS": RULE_BITS,
        "DIGIT_BITS": kernels.DIGIT_BITS,
        "FAN_IN": kernels.FAN_IN,
        "THRESHOLDS": THRESHOLDS,
        **{name: number for name, number in vars(heat_bath).items() if isinstance(number, int)},
        "DESCENT_MOVES": DESCENT_MOVES,
        "DESCENT_PASSES": DESCENT_PASSES,
        "WHOLE_SHARE": WHOLE_SHARE,
        "KEY_RANGE": KEY_RANGE,
        "BLEND_BITS": BLEND_BITS,
        "MOST_BLEND": MOST_BLEND,
    }
    require_true(f"{name} == {int(number)}" for name, number in numbers.items())


def test_jobs_and_fronts_have_the_sizes_that_the_host_allocates():
    kinds = [("makespan", {}), ("makespan", {"released": True}), ("makespan", {"unit": 2**32})]
    kinds += [("tardiness", {}), ("tardiness", {"weight": 2**24})]
    kinds += [(objective, {**options, "setups": 99}) for objective, options in kinds]
    kinds += [("makespan", {"setups": 999}), ("flowtime", {"setups": 2**32}), ("flowtime", {"no_idle": True})]
    claims = []
    for machines in [*range(1, 10), 31, 32, 33, 63, 64, 65, 129, 500, 1024]:
        for objective, options in kinds:
            problem = sample_problem(objective, 3, machines, **options)
            layout = lay_out(problem)
            if problem.can(Capability.BEAMS):
                tree = tree_of(problem)
                claims.append(f"sizeof({tree.type_name(True)}::Machine) == {tree.machine_bytes}")
            claims.append(f"sizeof({layout.shop(True)}::Front) == {layout.front_bytes}")
            claims.append(f"sizeof({layout.shop(True)}::Job) == {layout.table.shape[2]}")
            claims.append(f"Team<{layout.shop(True)}, WARP>::STAGES <= WARP")
            if isinstance(layout, SetupsLayout):
                claims.append(f"sizeof({layout.shop(True)}::Setups) == {layout.setups.strides[2]}")
    require_true(claims)
