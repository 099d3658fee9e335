using MfAttitude.Endurance;

// Each benchmark prints what it measured, and the status is 1 if one missed its target.
bool? met = args switch
{
    [string executable] => LongBags.Run(executable) & LongBags.Smooth(executable) & LongBags.Noise(executable) & LongDay.Run([]) & RobotDays.Run(),
    [string executable, "bags"] => LongBags.Run(executable),
    [string executable, "smooth"] => LongBags.Smooth(executable),
    [string executable, "noise"] => LongBags.Noise(executable),
    [_, "robots"] => RobotDays.Run(),
    [_, "day", .. string[] rosArgs] => LongDay.Run(rosArgs),
    _ => null,
};
Console.WriteLine(
    met switch
    {
        true => "Every target is met.",
        false => "A target is MISSED.",
        null => "Usage: Endurance EXECUTABLE [bags | smooth | noise | robots | day [-p name:=value ...]]",
    });
return met switch { true => 0, false => 1, null => 2 };
