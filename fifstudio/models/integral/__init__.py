"""The `integral` kind: another model, integrated along every axis."""

from fifstudio.models.integral.model import IntegralModel, integration_obstacle

__all__ = ["IntegralModel", "integration_obstacle"]
