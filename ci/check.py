"""Lint, type-check and test everything, in an environment of its own under build/."""

import os
import platform
import shutil
import subprocess
import sys
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
ENVIRONMENT = BUILD / f"check-{sys.version_info.major}.{sys.version_info.minor}"
TOOLS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
SANITIZERS = {"address": "address,undefined", "thread": "thread"}


def run(tool: str, *arguments: str | Path) -> None:
    print("+", tool, *arguments[:8], flush=True)
    path = f"{TOOLS}{os.pathsep}{os.environ['PATH']}"
    command = [shutil.which(tool, path=path) or tool, *arguments]
    # Without cached bytecode, each process that a test starts would compile pandas again.
    own = {"PATH": path, "PYTHONDONTWRITEBYTECODE": "", "OPENBLAS_NUM_THREADS": "1"}
    subprocess.run(command, cwd=ROOT, env=os.environ | own, check=True)


def pip_install(*arguments: str) -> None:
    run("python", "-m", "pip", "install", "--quiet", "--no-compile", *arguments)


def install_tools() -> None:
    if not TOOLS.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    pip_install("--upgrade", "pip")
    pip_install("-r", "ci/requirements.txt")


def lint() -> None:
    run("ruff", "check", ".")
    run("ruff", "format", "--check", ".")
    sources = [path for top in ("ci", "cpp", "tests") for path in (ROOT / top).rglob("*.[ch]pp")]
    run("clang-format", "--dry-run", "--Werror", *(path.relative_to(ROOT) for path in sources))
    scripts = sorted(path.relative_to(ROOT) for path in (ROOT / "python").rglob("*.js"))
    run("deno", "lint", "--quiet", *scripts)
    run("deno", "fmt", "--quiet", "--check", "--line-width=100", *scripts)
    run("mypy", "--strict")
    run("lint-imports", "--no-cache", "--no-logo")


def build_and_test(source: str, name: str, *settings: str) -> None:
    folder = BUILD / name
    run("cmake", "-S", source, "-B", folder, "-G", "Ninja", "--log-level=WARNING", *settings)
    run("cmake", "--build", folder)
    # Older sanitizers cannot cope with how widely recent kernels scatter addresses.
    fixed_addresses = ["setarch", platform.machine(), "-R"] if _can_fix_addresses() else []
    run(*fixed_addresses, "ctest", "--test-dir", folder, "--output-on-failure", "--no-tests=error")


def _can_fix_addresses() -> bool:
    command = ["setarch", platform.machine(), "-R", "true"]
    return bool(shutil.which("setarch")) and subprocess.run(command, check=False).returncode == 0


def test_under_sanitizer(name: str) -> None:
    flags = f"-O1 -g1 -fsanitize={SANITIZERS[name]} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS"
    options = ("-DMULTIDENDRO_TESTS=ON", "-DMULTIDENDRO_WERROR=ON", f"-DCMAKE_CXX_FLAGS={flags}")
    build_and_test(".", name, *options)


def test_cpp() -> None:
    for name in SANITIZERS:
        test_under_sanitizer(name)
    prefix = BUILD / "installed"
    run("cmake", "--install", BUILD / "address", "--prefix", prefix)
    build_and_test("cpp/example", "find-package", f"-DCMAKE_PREFIX_PATH={prefix}")
    build_and_test("cpp/example", "add-subdirectory", f"-DMULTIDENDRO_SOURCE={ROOT}")


def test_python() -> None:
    strict = "--config-settings=cmake.define.MULTIDENDRO_WERROR=ON"
    pip_install(strict, "-r", "ci/requirements.txt", ".[test]")
    lint()
    spread = "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"
    run("python", "-m", "pytest", "--quiet", *spread)


def main() -> int:
    try:
        install_tools()
        # Side by side, since each has stretches that keep only one core busy.
        with ThreadPoolExecutor() as pool:
            for started in [pool.submit(test_python), pool.submit(test_cpp)]:
                started.result()
    except subprocess.CalledProcessError as error:
        return error.returncode
    return 0


if __name__ == "__main__":
    sys.exit(main())
