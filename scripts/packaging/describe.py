"""Writes the man page and the shells' completions from the command's own help, so that they cannot disagree with it.

    describe.py REPRISE FOLDER
"""

import re
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

# A line that starts an entry, and the help that follows it there or on the next line.
ENTRY = re.compile(r"^  (\S.*?)(?:\n {30}| {2,})(\S.*)$", re.MULTILINE)
DRIVERS = ["executor", "system"]
RUNS_A_PROGRAM = ("record", "run")


@dataclass(frozen=True)
class Option:
    names: list[str]
    value: str  # empty for a flag
    variable: str
    help: str

    @staticmethod
    def parse(heading: str, text: str) -> "Option":
        variable = re.search(r"\(Env:(\w+)\)", heading)
        names, _, value = re.split(r" (?:\(Env:|Needs:|Excludes:|REQUIRED|\.\.\.)", heading)[0].partition(" ")
        value = re.sub(r"TEXT:\{(.*)\}", lambda match: match[1].replace(",", "|"), value)
        return Option(names.split(","), value, variable[1] if variable else "", text)

    def choices(self) -> list[str]:
        return DRIVERS if self.value == "D" else [word for word in self.value.split("|") if word.islower()]

    def takes_path(self) -> bool:
        return self.value in ("D", "DIR", "FILE", "PNG", "FINDINGS.json")


@dataclass(frozen=True)
class Subcommand:
    name: str
    summary: str
    operands: str
    options: list[Option]
    footer: str


def help_of(program: str, *words: str) -> str:
    return subprocess.run([program, *words], check=True, capture_output=True, text=True).stdout


def section(text: str, title: str) -> tuple[list[tuple[str, str]], str]:
    """Its entries, and all that follows it."""
    body, _, rest = text.partition(f"\n{title}:\n")[2].partition("\n\n")
    return ENTRY.findall(body), rest.strip()


def read_subcommand(program: str, name: str, summary: str) -> Subcommand:
    text = help_of(program, name, "--help")
    entries, footer = section(text, "Options")
    operands = "-- PROGRAM [ARG...]" if name in RUNS_A_PROGRAM else text.partition("[OPTIONS] ")[2].splitlines()[0]
    return Subcommand(name, summary, operands, [Option.parse(*entry) for entry in entries], footer)


def roff(text: str) -> str:
    return "\n".join("\\&" + line.replace("\\", "\\e").replace("-", "\\-") for line in text.splitlines())


def man_page(version: str, subcommands: list[Subcommand]) -> str:
    lines = [
        f'.TH REPRISE 1 "" "Reprise {version}" "User Commands"',
        ".SH NAME",
        "reprise \\- record a Vulkan program, replay it, and find its synchronization bugs",
        ".SH SYNOPSIS",
        ".nf",
        *(roff(f"reprise {each.name} [OPTION...] {each.operands}") for each in subcommands),
        ".fi",
        ".SH SUBCOMMANDS",
    ]
    for each in subcommands:
        lines += [f".SS {each.name}", roff(each.summary + ".")]
        for option in each.options[1:]:
            lines += [".TP", f"\\fB{roff(', '.join(option.names))}\\fR {roff(option.value)}", roff(option.help + ".")]
            lines += [roff(f"The variable is {option.variable}.")] if option.variable else []
        lines += [".PP", ".nf", roff(each.footer), ".fi"]
    return "\n".join(lines) + "\n" + Path(__file__).with_name("reprise.1.end").read_text()


def bash_completion(subcommands: list[Subcommand]) -> str:
    words, values = [], []
    for each in subcommands:
        words.append(f"    {each.name}) words='{' '.join(option.names[-1] for option in each.options)}' ;;")
        for option in (option for option in each.options if option.value):
            pattern = "|".join(f"{each.name}:{name}" for name in option.names)
            files = "; compopt -o default" if option.takes_path() else ""
            values.append(f"    {pattern}) words='{' '.join(option.choices())}'{files} ;;")

    template = Path(__file__).with_name("reprise.bash.in").read_text()
    for name, lines in (("OPTIONS", words), ("VALUES", values), ("SUBCOMMANDS", [each.name for each in subcommands])):
        template = template.replace(f"@{name}@", (" " if name == "SUBCOMMANDS" else "\n").join(lines))
    return template


def zsh_completion(subcommands: list[Subcommand]) -> str:
    def specification(name: str, option: Option) -> str:
        actions = [f"values\\:value\\:({' '.join(option.choices())})"] if option.choices() else []
        actions += ["files\\:file\\:_files"] if option.takes_path() else []
        action = "_alternative " + " ".join(f'"{each}"' for each in actions) if actions else " "
        return shlex.quote(f"*{name}[{option.help}]" + (f":value:{action}" if option.value else ""))

    names = " ".join(shlex.quote(f"{each.name}:{each.summary}") for each in subcommands)
    lines = ["#compdef reprise", "if ((CURRENT == 2)); then", f"  local -a names=({names})"]
    lines += ["  _describe subcommand names", "  return", "fi", "shift words", "((CURRENT--))", "case $words[1] in"]
    for each in subcommands:
        rest = "'*::program:_normal'" if each.name in RUNS_A_PROGRAM else "':capture:_files'"
        options = " ".join(specification(name, option) for option in each.options for name in option.names)
        lines.append(f"  {each.name}) _arguments -S {options} {rest} ;;")
    return "\n".join([*lines, "esac", ""])


def fish_completion(subcommands: list[Subcommand]) -> str:
    lines = []
    for each in subcommands:
        lines.append(f"complete -c reprise -f -n __fish_use_subcommand -a {each.name} -d {shlex.quote(each.summary)}")
        for option in each.options:
            words = ["complete", "-c", "reprise", "-n", f"__fish_seen_subcommand_from {each.name}", "-d", option.help]
            words += ["-l", option.names[-1][2:]]
            words += ["-r" if option.takes_path() else "-x", "-a", " ".join(option.choices())] if option.value else []
            lines.append(shlex.join(words))
    return "\n".join([*lines, ""])


def main(program: str, folder: Path) -> None:
    entries, _ = section(help_of(program, "--help"), "Subcommands")
    subcommands = [read_subcommand(program, name, summary) for name, summary in entries]

    folder.mkdir(parents=True, exist_ok=True)
    (folder / "reprise.1").write_text(man_page(help_of(program, "--version").split()[1], subcommands))
    (folder / "reprise").write_text(bash_completion(subcommands))
    (folder / "_reprise").write_text(zsh_completion(subcommands))
    (folder / "reprise.fish").write_text(fish_completion(subcommands))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
