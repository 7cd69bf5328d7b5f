"""What an INCP satellite keeps without power, as JSON."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from satcom.definition import Mission
from satcom.emulator.executive import Tagged
from satcom.emulator.incp_computer import IncpComputer
from satcom.errors import InputError
from satcom.protocols.incp import messages
from satcom.protocols.incp.auth import BatchCounter, MissionKey

_U16 = Annotated[int, Field(ge=0, lt=1 << 16)]
_U32 = Annotated[int, Field(ge=0, lt=1 << 32)]


class _Stored(BaseModel):
    model_config = ConfigDict(extra="forbid", ser_json_bytes="hex", val_json_bytes="hex")


class _Outcome(_Stored):
    instruction: _U32
    opcode: int
    message: bytes


class _Tagged(_Stored):
    execute_at: _U32
    instruction: _U32
    command: str
    arguments: bytes


class _Image(_Stored):
    version: Literal[1]
    rotated_key: str | None
    batch: tuple[_U32, _U16]
    highest_instruction: _U32
    outcomes: list[_Outcome]
    tagged: list[_Tagged]


def dump(computer: IncpComputer, launch_key: MissionKey | None) -> str:
    """The key is written only once it is no longer `launch_key`."""
    executive, counter = computer.executive, computer.batch_counter
    return _Image(
        version=1,
        rotated_key=None if computer.key == launch_key else computer.key.secret.hex(),
        batch=(counter.batch, counter.number),
        highest_instruction=executive.highest_instruction,
        outcomes=[
            _Outcome(instruction=number, opcode=outcome.opcode, message=outcome.encode())
            for number, outcome in executive.outcomes.items()
        ],
        tagged=[
            _Tagged(execute_at=second, instruction=number, command=command.full_name, arguments=arguments)
            for second, number, command, arguments in executive.tagged
        ],
    ).model_dump_json()


def restore(computer: IncpComputer, mission: Mission, text: str) -> None:
    try:
        image = _Image.model_validate_json(text)
    except ValidationError as error:
        # Pydantic's own text would quote the input, which may hold a key.
        first = error.errors()[0]
        place = "".join(f"{part}: " for part in first["loc"])
        raise InputError(f"is not the state of an emulator: {place}{first['msg']}") from None
    if unknown := {entry.command for entry in image.tagged} - mission.commands.keys():
        raise InputError(f"holds the time-tagged command {min(unknown)}, which the definition does not have")
    executive = computer.executive
    executive.outcomes = {one.instruction: messages.decode(one.opcode, one.message) for one in image.outcomes}
    executive.tagged = [
        Tagged(one.execute_at, one.instruction, mission.commands[one.command], one.arguments)
        for one in image.tagged
    ]
    executive.highest_instruction = image.highest_instruction
    computer.batch_counter = BatchCounter(*image.batch)
    if image.rotated_key:
        computer.key = MissionKey.from_hex(image.rotated_key)
