(* The safe state of the deep-sea example: feeder off, air as it was, separator vented and draining.
   Call it in every cycle, before the commands go to the actuators, and only while Airlift has
   control. A PLC that has only some of these outputs keeps only their lines.

   The commands are the variables that Airlift writes, in percent. They are overwritten in place,
   so that a returning controller reads back what is in force and takes over without a bump. *)
FUNCTION_BLOCK AirliftSafeState
VAR_INPUT
    Beat : UINT;
    EmergencyStop : BOOL;
    SeparatorTooHigh : BOOL; (* pressure or level, from the PLC's own instruments *)
    Reset : BOOL;
END_VAR
VAR_IN_OUT
    AirValve : REAL;
    FeederCommand : REAL;
    VentValve : REAL;
    DischargeValve : REAL;
END_VAR
VAR_OUTPUT
    ControllerLost : BOOL;
    AirCut : BOOL;
END_VAR
VAR
    Heartbeat : AirliftHeartbeat;
END_VAR

Heartbeat(Beat := Beat);
ControllerLost := Heartbeat.Lost;

(* Without air, the solids in the pipe fall into a plug. Only these may cut it. *)
AirCut := EmergencyStop OR SeparatorTooHigh OR (AirCut AND NOT Reset);

IF ControllerLost OR AirCut THEN
    FeederCommand := 0.0;
    VentValve := 100.0;
    DischargeValve := 100.0;
END_IF;
IF AirCut THEN
    AirValve := 0.0;
END_IF;
END_FUNCTION_BLOCK
