"""The installed library, as a program outside the checkout sees it."""
import os
import re
import subprocess

import pytest
from conftest import BUILD, ROOT

PAGE = (ROOT / "docs" / "library.md").read_text()
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]


def output(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def block(language):
    (text,) = re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)
    return text


class Installed:
    def __init__(self, root):
        output("meson", "install", "-C", BUILD, "--no-rebuild", "--quiet", "--tags", "runtime,devel", "--destdir", root)
        (self.library,) = root.rglob("liblayover.so")
        (description,) = root.rglob("layover.pc")
        self.headers = sorted(root.rglob("include/layover/*.h"))
        self.environment = {**os.environ, "PKG_CONFIG_LIBDIR": str(description.parent),
                            "PKG_CONFIG_SYSROOT_DIR": str(root), "LD_LIBRARY_PATH": str(self.library.parent)}

    def build_and_run(self, compiler, standard, source):
        flags = output("pkg-config", "--cflags", "--libs", "layover", env=self.environment).split()
        if "__asan_init" in output("nm", "-D", self.library):
            flags.append("-fsanitize=address,undefined")
        output(compiler, f"-std={standard}", *STRICT, source.name, *flags, "-o", "example", cwd=source.parent)
        return output(source.parent / "example", env=self.environment)

    def exported(self):
        return {line.split()[-1] for line in output("nm", "-D", "--defined-only", self.library).splitlines()}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    return Installed(tmp_path_factory.mktemp("installed"))


def test_the_documented_program_prints_what_the_page_says(installed, tmp_path):
    (tmp_path / "example.c").write_text(block("c"))
    assert installed.build_and_run("cc", "c11", tmp_path / "example.c") == block("text")


def test_the_page_lists_every_header_and_names_only_real_functions(installed):
    assert set(re.findall(r"^\| `(\w+\.h)`", PAGE, re.MULTILINE)) == {header.name for header in installed.headers}
    table = "".join(line for line in PAGE.splitlines() if line.startswith("|"))
    assert set(re.findall(r"layover_\w+", table)) <= installed.exported()


def test_every_function_links_from_cpp(installed, tmp_path):
    includes = "".join(f"#include <layover/{header.name}>\n" for header in installed.headers)
    addresses = ", ".join(f"(void (*)())&{name}" for name in sorted(installed.exported()))
    (tmp_path / "example.cpp").write_text(
        f"{includes}#include <stdio.h>\nvoid (*functions[])() = {{{addresses}}};\n"
        "int main() { puts(layover_version()); }\n")
    assert re.fullmatch(r"\d+\.\d+\.\d+\n", installed.build_and_run("c++", "c++11", tmp_path / "example.cpp"))


def test_each_header_stands_alone(installed):
    output("cc", "-std=c99", *STRICT, "-fsyntax-only", f"-I{installed.headers[0].parents[1]}", *installed.headers)


def test_the_library_exports_what_the_headers_declare_and_nothing_else(installed):
    text = "".join(header.read_text() for header in installed.headers)
    declared = set(re.findall(r"^LAYOVER_API [^(]*?(\w+)\(", text, re.MULTILINE))
    assert installed.exported() == declared
    assert all(name.startswith("layover_") for name in declared)
