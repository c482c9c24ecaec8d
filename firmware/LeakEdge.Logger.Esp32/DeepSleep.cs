using System;
using System.Device.Gpio;
using System.Threading;
using nanoFramework.Hardware.Esp32;

namespace LeakEdge.Logger.Esp32
{
    /// <summary>
    /// Going to sleep, and what wakes the chip. The pins float meanwhile, so resistors hold the sensors off.
    /// </summary>
    internal static class DeepSleep
    {
        private static GpioPin? s_plug;

        /// <summary>The console's plug bridges this pin to ground.</summary>
        public static bool IsPluggedIn =>
            (s_plug ??= new GpioController().OpenPin(Pins.ConsolePlug, PinMode.Input)).Read() == PinValue.Low;

        public static WakeCause Cause =>
            Sleep.GetWakeupCause() switch
            {
                Sleep.WakeupCause.Timer => WakeCause.Timer,
                Sleep.WakeupCause.Ext0 => WakeCause.Console,
                _ => WakeCause.PowerOn,
            };

        /// <summary>Sleeps for a moment: the plug, which is in, wakes the chip again as a console does.</summary>
        public static void RestartForConsole()
        {
            Sleep.EnableWakeupByTimer(TimeSpan.FromSeconds(Firmware.FallbackSleepSeconds));
            Sleep.EnableWakeupByPin((Sleep.WakeupGpioPin)(1UL << Pins.ConsolePlug), 0);
            Sleep.StartDeepSleep();
            Thread.Sleep(Timeout.Infinite);
        }

        public static void Enter(int seconds)
        {
            Sleep.EnableWakeupByTimer(TimeSpan.FromSeconds(seconds));
            try
            {
                // On the level that the pin does not have now: a plug left in must not wake the logger for ever.
                Sleep.EnableWakeupByPin((Sleep.WakeupGpioPin)(1UL << Pins.ConsolePlug), IsPluggedIn ? 1 : 0);
            }
            catch (Exception)
            {
                // The timer is armed, which is what matters.
            }

            // It only asks the runtime to shut down.
            Sleep.StartDeepSleep();
            Thread.Sleep(Timeout.Infinite);
        }
    }
}
