"""The schedule's settings."""

# ruff: noqa: C408
T: dict[str, float] = dict(
    ps=500,
    f0=0.35,
    hot=2.5,
    rh=1.2,
    cold=0.15,
    K=32,
    KL=24,
    alpha=1,
    ratio=4,
    a=0.3,
    m0=100,
    single=600,
    keep=4,
    fin=1,
    chunk=20,
    low=2,
    top=1,
    solo=0.9,
    p0=0.05,
    p1=12,
    p2=6,
    p3=0.15,
    p4=1.5,
    p5=0.35,
    p6=20,
    p7=12,
    p8=100,
    p9=1.5,
    p10=100,
    p11=0.15,
)
P: list[float] = []


def apply() -> None:
    P[:] = [T[f"p{i}"] for i in range(12)]


apply()
