(* The safe state of the deep-sea example: feeder off, air as it was, separator vented and draining.
   Call it in every cycle, before the commands go to the actuators. A PLC that has only some of
   these outputs keeps only their lines. On a dredge, FeederCommand is the winch's position, and
   0 hoists the mouth clear.

   The commands are the variables that Airlift writes: the valves in hundredths of a percent, and
   the feeder in percent. They are overwritten in place, so that the controller reads back what is
   in force. For the same reason, copy a local panel's settings into them before this call. *)
FUNCTION_BLOCK AirliftSafeState
VAR_INPUT
    Beat : UINT;
    Local : BOOL; (* the panel has control, so a silent controller does not matter *)
    EmergencyStop : BOOL;
    SeparatorTooHigh : BOOL; (* pressure or level, from the PLC's own instruments *)
    Reset : BOOL;
END_VAR
VAR_IN_OUT
    AirValve : UINT;
    FeederCommand : REAL;
    VentValve : UINT;
    DischargeValve : UINT;
END_VAR
VAR_OUTPUT
    ControllerLost : BOOL;
    AirCut : BOOL; (* map it as emergency_stop_pressed *)
    Cycles : UINT; (* map it as plc_heartbeat *)
END_VAR
VAR RETAIN
    Tripped : BOOL; (* a power cut must not reset it *)
END_VAR
VAR
    Heartbeat : AirliftHeartbeat;
    (* A jammed button must not reset it either, so at power-up the button counts as held. *)
    ResetHeld : BOOL := TRUE;
END_VAR

Heartbeat(Beat := Beat);
ControllerLost := Heartbeat.Lost;
Cycles := (Cycles + 1) MOD 32767;

(* Without air, the solids in the pipe fall into a plug. Only these may cut it. *)
Tripped := EmergencyStop OR SeparatorTooHigh OR (Tripped AND (ResetHeld OR NOT Reset));
ResetHeld := Reset;
AirCut := Tripped;

IF (ControllerLost AND NOT Local) OR AirCut THEN
    FeederCommand := 0.0;
    VentValve := 10000;
    DischargeValve := 10000;
END_IF;
IF AirCut THEN
    AirValve := 0;
END_IF;
END_FUNCTION_BLOCK
