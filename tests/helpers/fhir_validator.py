"""Prints what fhircraft finds wrong with each Bundle: python fhir_validator.py FILE...

It runs as a program because importing it builds the models of every FHIR release, which would weigh on later tests.
"""

import gc
import json
import sys
import warnings
from pathlib import Path


def faults(paths):
    gc.disable()
    from fhircraft.fhir.resources.datatypes.R4 import core
    from pydantic import ValidationError

    warnings.filterwarnings("ignore", r"\[dom-6\]")  # the advice that a resource have a narrative
    for path in paths:
        bundle = json.loads(Path(path).read_text(encoding="utf-8"))
        try:
            for resource in (*(entry["resource"] for entry in bundle.get("entry", ())), bundle):
                getattr(core, resource["resourceType"]).model_validate(resource)
            yield ""
        except ValidationError as error:
            yield str(error)


if __name__ == "__main__":
    print(json.dumps(list(faults(sys.argv[1:]))))
